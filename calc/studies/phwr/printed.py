"""The values that the PHWR paper prints, and checks on our work beyond it."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from calc.mechanics.interaction import STATES
from calc.studies.ledger import Row
from calc.studies.phwr.analysis import PRINTED_BETAS, PRINTED_FACTORS, TABLE_2, Analysis
from calc.studies.phwr.table1 import THICKNESS

MISPRINTS = (
    "Table 1 gives group 2's pressure Mxy as −256, at which the section fails under nominal load. "
    "We read −2.56.",
    "The cracking β of 1.46 breaks the paper's own floor of 1.5.",
    "The β values of Table 5 give objectives of 1.14 and 0.63, not the printed 1.36 and 0.85.",
    "The cracking strain is given as 0.7/5000 = 0.00012; the quotient is 0.00014.",
    "Eq. 28 has an intersection where eq. 6 and 31 have the union that is meant.",
)

_SHEAR = (
    "The printed value agrees with a simulation that leaves Nxy out of the random forces. "
    "That the authors did so is our inference."
)
_SAMPLED = "The paper does not state its sample size, nor all of its section."
_TABLE_5 = "Table 5 did not follow from the paper's own tables under any reading that was tried."
_VALLEY = (
    "Our optimum has a far lower objective, and lies in a valley that fixes few of the factors."
)

# Checks by group, with directions 1 and 2 in turn where there are eight.
_NOMINAL = {
    ("Compression, kN/m", "cracking", "compression"): "1829 3124 3598 6028 1685 3001 3567 3956",
    ("Wood's moment, kNm/m", "cracking", "demand"): "80.6 135.3 487.0 598.3 146.3 240.1 99.1 65.5",
    (
        "Design cracking moment, kNm/m",
        "cracking",
        "capacity",
    ): "293.5 405.2 1518.7 2038.8 280.5 395.2 578.8 616.7",
    (
        "Design collapse moment, kNm/m",
        "collapse",
        "capacity",
    ): "452.6 611.5 2293.9 3150.9 429.4 600.1 882.0 925.3",
}
_COLLAPSE_BIAS = {
    True: "1.57 1.72 1.58 1.57 1.44 1.68 1.62 1.65",
    False: "1.93 1.50 1.71 1.49 1.45 1.67 1.65 1.63",
}
_AT_PRINTED = {
    ("cracking", "printed"): "2.38 3.54 5.29 1.74",
    ("cracking", "solved"): "2.42 2.76 3.75 1.68",
    ("collapse", "printed"): "4.00 4.05 4.56 3.93",
    ("collapse", "solved"): "3.16 2.84 3.27 3.33",
}
_AS_BUILT = {"cracking": "4.58 4.31 4.73 5.16", "collapse": "4.51 3.96 4.67 5.18"}
_PLACES = list(product(range(4), range(2)))


def _nominal(state: str, field: str, group: int, direction: int, a: Analysis) -> Any:
    scale = THICKNESS[group] if field == "compression" else THICKNESS[group] ** 2 / 1e3
    return getattr(a.groups(state)[group], field)[direction] * scale


def _statistic(state: str, shear: bool, field: str, group: int, direction: int, a: Analysis) -> Any:
    return getattr(a.statistics(state, shear)[group], field)[direction]


def _each(values: Callable[[Analysis], Any], group: int) -> Callable[[Analysis], Any]:
    return lambda a: values(a)[group]


def _mechanics() -> Iterator[Row]:
    for (words, state, field), checks in _NOMINAL.items():
        for (g, d), check in zip(_PLACES, checks.split(), strict=True):
            yield Row(
                f"{words}: group {g + 1}, direction {d + 1}",
                "",
                None,
                partial(_nominal, state, field, g, d),
                check,
            )


def _tables() -> Iterator[Row]:
    for shear, checks in _COLLAPSE_BIAS.items():
        for (g, d), check in zip(_PLACES, checks.split(), strict=True):
            yield Row(
                f"Collapse bias{'' if shear else ' without Nxy'}: group {g + 1}, direction {d + 1}",
                "Table 2",
                f"{TABLE_2['collapse'][g][d]:.2f}",
                partial(_statistic, "collapse", shear, "bias", g, d),
                check,
                _SHEAR if shear and g < 2 and d <= 1 - g else _SAMPLED,
                pin=0.015,
            )
    for words, printed, check, pick in [
        ("a capacity and the prestress", "0.92", "0.94", lambda s: s.with_loads[:, 1].mean()),
        ("a capacity and the pressure", "-0.29", "-0.305", lambda s: s.with_loads[:, 4].mean()),
        ("the two capacities", "0.99", "0.999", lambda s: s.between),
    ]:

        def compute(a: Analysis, pick: Any = pick) -> Any:
            return pick(a.statistics("cracking", True)[0])

        yield Row(f"Correlation of {words}", "Table 4", printed, compute, check, _SAMPLED, pin=0.02)


def _worst_gap(field: str, a: Analysis) -> Any:
    """Over the 16 entries of Table 2 for this statistic, simulated without Nxy."""
    ours = np.array([[getattr(s, field) for s in a.statistics(state, False)] for state in STATES])
    printed = np.array([TABLE_2[state] for state in STATES])
    return (
        abs(ours / printed[..., :2] - 1).max()
        if field == "bias"
        else abs(ours - printed[..., 2:]).max()
    )


def _table_5(state: str) -> Iterator[Row]:
    for reading, words in [("printed", "printed tables"), ("solved", "section solved")]:
        betas = partial(
            Analysis.betas, state=state, factors=PRINTED_FACTORS[state], reading=reading
        )
        for g, check in enumerate(_AT_PRINTED[state, reading].split()):
            quantity = f"β at the printed {state} factors, {words}: group {g + 1}"
            yield Row(
                quantity,
                "Table 5",
                f"{PRINTED_BETAS[state][g]:.2f}",
                _each(betas, g),
                check,
                _TABLE_5,
                pin=0.1,
            )
    printed, check = {"cracking": ("1.36", "0.03"), "collapse": ("0.85", "0.04")}[state]
    yield Row(
        f"Least objective at {state}",
        "Table 5",
        printed,
        lambda a: a.calibration(state).objective,
        check,
        _VALLEY,
        pin=0.06,
    )
    target = {"cracking": "2.5", "collapse": "3.5"}[state]
    yield Row(
        f"Lowest β at our {state} optimum",
        "",
        None,
        lambda a: a.calibration(state).betas.min(),
        target,
        pin=0.5,
    )
    for g, check in enumerate(_AS_BUILT[state].split()):
        yield Row(
            f"β at {state} as built: group {g + 1}",
            "",
            None,
            _each(lambda a: a.as_built(state), g),
            check,
            pin=0.1,
        )


ROWS = (
    *_tables(),
    *_table_5("cracking"),
    *_table_5("collapse"),
    Row(
        "Table 2 without Nxy: worst relative gap in bias",
        "",
        None,
        partial(_worst_gap, "bias"),
        "0.032",
        pin=0.005,
    ),
    Row(
        "Table 2 without Nxy: worst gap in c.o.v.",
        "",
        None,
        partial(_worst_gap, "cov"),
        "0.005",
        pin=0.002,
    ),
    *_mechanics(),
)
