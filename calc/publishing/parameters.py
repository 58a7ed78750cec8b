"""The parameters that a notebook declares."""

import ast
from typing import Any


def declared_parameters(notebook: Any) -> dict[str, Any]:
    """The names assigned in the cell tagged "parameters", each with its default.

    The cell is read, not run. A default that is not a plain value is given as `...`.
    """
    cells = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    source = next((cell.source for cell in cells), "")
    lines = [line for line in source.splitlines() if not line.startswith(("%", "!"))]
    found: dict[str, Any] = {}
    for statement in ast.parse("\n".join(lines)).body:
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            try:
                default = ast.literal_eval(statement.value)
            except ValueError:
                default = ...
            found |= {target.id: default for target in targets if isinstance(target, ast.Name)}
    return found
