"""The variables of a user's problem, as a table."""

from collections.abc import Mapping
from typing import Any

from calc.inputs.declarations import Declaration


def declared_columns(variables: Mapping[str, Declaration]) -> dict[str, list[Any]]:
    """Each variable as its file states it."""
    labels = {"distribution", "unit", "description"}
    stated = (v.model_dump(exclude=labels, exclude_none=True) for v in variables.values())
    return {
        "Variable": list(variables),
        "Distribution": [v.distribution for v in variables.values()],
        "Stated as": [
            ", ".join(f"{key} {value}" for key, value in each.items()) for each in stated
        ],
        "Unit": [v.unit for v in variables.values()],
        "Meaning": [v.description for v in variables.values()],
    }
