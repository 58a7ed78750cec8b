"""Numbers as an engineer writes them."""

import math
import re
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def figures(value: float, digits: int = 4) -> tuple[str, int]:
    """A number to so many significant figures: its decimal part, and its power of ten or 0.

    The power is 0 from 0.01 to a million, and there no digit before the point is rounded away.
    """
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}", 0
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -2 <= int(exponent) < 6:
        return f"{value:.{max(digits - 1 - int(exponent), 0)}f}", 0
    return mantissa, int(exponent)


def number(value: float, digits: int = 4) -> str:
    """A number for prose or a table, such as 3.104 or 9.55 × 10⁻⁴."""
    decimal, power = figures(value, digits)
    return typeset(f"{decimal}e{power}" if power else decimal)


def typeset(literal: str) -> str:
    """A literal such as '-8.36e-8' with a true minus sign and a raised power of ten."""
    decimal, _, power = literal.replace("inf", "∞").partition("e")
    decimal = decimal.replace("-", "−")
    return f"{decimal} × 10{str(int(power)).translate(_SUPERSCRIPTS)}" if power else decimal


def cell(value: Any, digits: int = 4) -> str:
    """A table cell: text as it is, a count in full, numbers rounded, and a dash for no value."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}"
    if value is None:
        return "—"
    return ", ".join("—" if math.isnan(x) else number(x, digits) for x in np.ravel(value))


def is_numeric(cells: Iterable[str]) -> bool:
    """Whether a column holds only numbers, and so is set flush right."""
    return all(re.fullmatch(r"[-−\d.,×⁻⁰¹²³⁴⁵⁶⁷⁸⁹∞—%± ]*", text) for text in cells)
