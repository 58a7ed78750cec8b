"""The units of lengths and of shell resultants, as factors to N and mm."""

import re

from calc.errors import InputError

_POUND = 4.4482216152605
_FORCES = {"n": 1.0, "kn": 1e3, "mn": 1e6, "kgf": 9.80665, "tf": 9806.65, "tonf": 9806.65}
_FORCES |= {"lb": _POUND, "lbf": _POUND, "kip": 1e3 * _POUND, "kips": 1e3 * _POUND}
_LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4, "ft": 304.8}
_FORCE, _LENGTH = ("|".join(names) for names in (_FORCES, _LENGTHS))
_PATTERNS = {
    "length": rf"()({_LENGTH})()",
    "force": rf"({_FORCE})()/({_LENGTH})",
    "moment": rf"({_FORCE})[-*.·⋅×]?({_LENGTH})/({_LENGTH})",
}
_EXAMPLES = {
    "length": "mm, m or in",
    "force": "kN/m, tf/m or kip/ft",
    "moment": "kN*m/m, tf*m/m or kip*ft/ft",
}


def scale(unit: str, kind: str) -> float:
    """The size of a unit of "length", of "force" per length, or of "moment" per length."""
    text = "".join(unit.split()).casefold()
    if re.match(r"t(on(ne)?s?)?(?![a-z])|t(on)?m/", text):
        raise InputError(
            f"a ton in {unit!r} may be metric, short or long; write tf for 1000 "
            "kgf, or use kN or kip"
        )
    if not (found := re.fullmatch(_PATTERNS[kind], text)):
        raise InputError(
            f"{unit!r} is not a known unit of {kind}; write one such as {_EXAMPLES[kind]}"
        )
    force, arm, per = found.groups()
    return _FORCES.get(force, 1.0) * _LENGTHS.get(arm, 1.0) / _LENGTHS.get(per, 1.0)


def looks_like_unit(cell: str) -> bool:
    """Whether a cell may be a unit, known or not, or SAP2000's mark of a column that has none."""
    text = cell.strip("[]()").casefold()
    return text in {"text", "unitless", "-", *_LENGTHS} or bool(
        re.match(rf"({_FORCE}|ton|t)\W?\w{{0,2}}/", text)
    )
