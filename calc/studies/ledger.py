"""The ledger: a paper's printed values, each beside the function that recomputes it."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

STATUSES = ("reproduced", "close", "not reproduced")
_ROUNDING = 0.002  # papers carry intermediate values to about three figures
_CLOSE = 0.05
_PIN = 0.001


@dataclass(frozen=True)
class Row:
    """One quantity. Values are text, since their last digit says how precise they are.

    `printed` is the paper's value, or None for a result beyond the paper. `check` comes from a
    calculation that shares no code with this one, and pins any row that is not reproduced.
    `tolerance` and `pin` replace the usual absolute tolerances on the two, for sampled values.
    """

    quantity: str
    where: str
    printed: str | None
    compute: Callable[[Any], Any]
    check: str | None = None
    cause: str = ""
    tolerance: float | None = None
    pin: float | None = None

    def recompute(self, analysis: Any) -> "Entry":
        """The row with its value. A calculation that fails is a drifted row, not a crash."""
        try:
            return Entry(self, float(self.compute(analysis)))
        except (ValueError, ArithmeticError, RuntimeError) as error:
            return Entry(self, math.nan, str(error))


@dataclass(frozen=True)
class Entry:
    """A row with its recomputed value."""

    row: Row
    computed: float
    error: str = ""

    @property
    def status(self) -> str | None:
        """How the value stands to the printed one; None if nothing is printed."""
        if self.row.printed is None:
            return None
        printed = float(self.row.printed)
        gap = abs(self.computed - printed)
        tolerance = self.row.tolerance or _tolerance(self.row.printed, _ROUNDING)
        if gap <= tolerance:
            return "reproduced"
        return "close" if gap <= max(_CLOSE * abs(printed), 3 * tolerance) else "not reproduced"

    @property
    def drifted(self) -> bool:
        """Whether the value has left its check, or has left the paper with no cause on record."""
        check = self.row.check
        if check is None:
            return self.status != "reproduced"
        pinned = abs(self.computed - float(check)) <= (self.row.pin or _tolerance(check, _PIN))
        return not pinned or (self.status in STATUSES[1:] and not self.row.cause)

    @property
    def digits(self) -> int:
        """Significant figures that show the value beside the paper's: one more than it has."""
        return max(len(Decimal(self.row.printed or self.row.check or "0").as_tuple().digits) + 1, 3)


def tally(entries: Sequence[Entry]) -> dict[str, int]:
    """The number of printed values of each status."""
    counts = Counter(entry.status for entry in entries)
    return {status: counts[status] for status in STATUSES}


def _tolerance(value: str, fraction: float) -> float:
    """One unit of the last digit, or a fraction of the value if that is more."""
    return max(10.0 ** int(Decimal(value).as_tuple().exponent), fraction * abs(float(value)))
