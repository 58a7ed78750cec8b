"""A seismic hazard curve from a table."""

from pathlib import Path

import numpy as np

from calc.inputs.table import Table

_YEARLY = ("", "1/year", "1/yr", "/year", "/yr", "per year", "1/a")
_IN_G = {"g": 1.0, "m/s2": 1 / 9.80665, "m/s²": 1 / 9.80665, "m/s^2": 1 / 9.80665}


def read_hazard(path: Path) -> list[tuple[float, float]]:
    """Pairs of peak ground acceleration in g and yearly rate of exceedance, the weakest first."""
    table = Table(path, ["acceleration", "rate"])
    table.take_units_row(lambda cell: cell.strip("[]()") in _IN_G)
    if len(table.columns) < 2:
        raise table.error(
            "it needs the columns acceleration [g] and rate [1/year]", table.header_row
        )
    if (unit := table.unit("acceleration").casefold()) not in _IN_G:
        raise table.heading_error("state its unit, as [g] or [m/s2]", "acceleration")
    if table.unit("rate").casefold() not in _YEARLY:
        raise table.heading_error("the rate must be for one year, as [1/year]", "rate")
    accelerations, rates = (
        table.numbers("acceleration") * _IN_G[unit],
        table.numbers("rate"),
    )
    order = np.argsort(accelerations)
    for name, values, sense, rule in [
        ("acceleration", accelerations, 1, "each must be positive, and appear once"),
        ("rate", rates, -1, "each must be positive, and fall as the acceleration rises"),
    ]:
        bad = (values[order] <= 0) | np.r_[False, sense * np.diff(values[order]) <= 0]
        if bad.any():
            raise table.cell_error(rule, name, int(order[bad.argmax()]))
    return list(zip(accelerations[order].tolist(), rates[order].tolist(), strict=True))
