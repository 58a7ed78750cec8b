"""What a batch runs: a study's chapter, or a user's own notebook."""

import ast
from contextlib import chdir, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

from calc import studies
from calc.errors import InputError
from calc.inputs.cases import Entry, read_cases
from calc.publishing.parameters import declared_parameters
from calc.publishing.sources import SOURCES
from calc.text import plain_data

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_MOST_FAULTS = 200


@dataclass(frozen=True)
class Case:
    """A name, and the parameters that its row states."""

    name: str
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Template:
    """A notebook as text, with its parameters' defaults. `study` is None for a user's own."""

    title: str
    notebook: str
    defaults: dict[str, Any]
    study: str | None = None
    folder: Path | None = None

    def unit(self, name: str) -> str | None:
        """A parameter's unit, if it is known."""
        return studies.load(self.study).inputs.unit(name) if self.study else None

    def cases(self, path: Path, seed: int | None = None) -> tuple[list[Case], tuple[str, ...]]:
        """A file's cases, checked, and notes on the reading; or an error that lists all faults."""
        if seed is not None and "seed" not in self.defaults:
            raise InputError(f"--seed: {self.title} has no parameter called seed")
        listing = read_cases(path, {name: self.unit(name) for name in self.defaults})
        faults, cases, first = list(listing.faults), [], dict[str, str]()
        for entry in listing.entries:
            if first.setdefault(entry.name, entry.place) != entry.place:
                faults.append(
                    f"{entry.place}: the name {entry.name!r} is also in {first[entry.name]}"
                )
            try:
                with chdir(path.resolve().parent):
                    values = self._checked(entry)
                cases.append(Case(entry.name, ({} if seed is None else {"seed": seed}) | values))
            except InputError as error:
                faults.append(f"{entry.place}: {error}")
        if faults:
            more = [f"and {len(faults) - _MOST_FAULTS:,} more"] * (len(faults) > _MOST_FAULTS)
            raise InputError(
                "\n  ".join(
                    [f"{path} has faults, and nothing was run:", *faults[:_MOST_FAULTS], *more]
                )
            )
        return cases, listing.notes

    def _checked(self, entry: Entry) -> dict[str, Any]:
        if self.study:
            values = entry.cells | entry.numbers
            inputs = studies.load(self.study).inputs
            doubts = [f"{name}: {why}" for name, why in entry.doubts.items() if "could be" in why]
            if doubts:
                raise InputError("; ".join(doubts))
            return plain_data(inputs.checked(values).model_dump(include=set(values)))
        typed, faults = {}, []
        for name in entry.cells:
            try:
                typed[name] = _like(self.defaults[name], entry, name)
            except ValueError as error:
                faults.append(f"{name}: {error}")
        if faults:
            raise InputError("; ".join(faults))
        return typed


def _like(default: Any, entry: Entry, name: str) -> Any:
    """A cell as the type of its parameter's default."""
    cell, number = entry.cells[name], entry.numbers.get(name)
    if isinstance(default, str) and isinstance(cell, str):
        return cell
    if isinstance(default, bool):
        if str(cell).casefold() not in _TRUTH:
            raise ValueError(f"{cell!r} should be true or false")
        return _TRUTH[str(cell).casefold()]
    if isinstance(default, list | tuple | dict):
        value = _literal(cell)
        if not isinstance(value, dict if isinstance(default, dict) else list | tuple):
            raise ValueError(f"{cell!r} should be written like {default!r}")
        return plain_data(value)
    if number is not None:
        return int(number) if number.is_integer() and not isinstance(default, float) else number
    if default is not None or "could be" in entry.doubts.get(name, ""):
        raise ValueError(entry.doubts.get(name, f"{cell!r} is not a number"))
    return _literal(cell)


def _literal(cell: Any) -> Any:
    if isinstance(cell, list):
        return list(map(_literal, cell))
    if isinstance(cell, dict):
        return {key: _literal(value) for key, value in cell.items()}
    with suppress(ValueError, SyntaxError, RecursionError):
        return ast.literal_eval(cell)
    return cell


def load_template(source: str) -> Template:
    """A study by its name, or a notebook by its path."""
    if not source.lower().endswith(".ipynb"):
        study = studies.load(source)
        chapter = (SOURCES / "notebooks" / f"{source}.ipynb").read_text(encoding="utf-8")
        return Template(study.title, chapter, study.inputs().model_dump(), source)
    path = Path(source)
    try:
        text = path.read_text(encoding="utf-8-sig")
        defaults = declared_parameters(nbformat.reads(text, as_version=4))
    except (ValueError, SyntaxError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"{path} cannot be read as a Python notebook: {error}") from None
    if not defaults:
        raise InputError(f'{path} needs a cell tagged "parameters" that gives each a default')
    return Template(path.stem, text, defaults, folder=path.resolve().parent)
