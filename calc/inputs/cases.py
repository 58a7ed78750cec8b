"""Cases files: a row, or a YAML mapping, for each run."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from calc.errors import InputError, unknown_name
from calc.inputs.document import FORMAT
from calc.inputs.encoding import decode, read_bytes
from calc.inputs.numbers import Notation
from calc.inputs.table import Table

MAX_YAML_MEGABYTES = 10


@dataclass
class Entry:
    """One case as written. `numbers` holds those of its cells that read as numbers."""

    place: str
    name: str
    cells: dict[str, Any]
    numbers: dict[str, float] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # why the others do not


@dataclass(frozen=True)
class Listing:
    """The entries of a file, the faults in its headings, and notes on the reading."""

    entries: list[Entry]
    faults: list[str]
    notes: tuple[str, ...] = ()


def read_cases(path: Path, units: Mapping[str, str | None]) -> Listing:
    """The cases for these parameters, each with its unit, or None if that is not known."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return _from_yaml(path, units)
    table = Table(path, ["name", *units])
    table.take_units_row(lambda cell: cell.strip("[]()") in {*units.values()} - {""})
    head = f"row {table.header_row}"
    faults = [
        f"{head}: {unknown_name('column', heading, ['name', *units])}" for heading in table.others
    ]
    columns = {name: table.text(name) for name in table.columns}
    for name in columns.keys() & units.keys():
        stated, wanted = table.unit(name), units[name]
        if wanted is not None and stated.replace("2", "²") not in ("", "-", wanted):
            faults.append(f"{head}: {name} takes {wanted or 'no unit'}, not {stated}")
    entries = []
    for i in range(len(table)):
        cells = {name: column[i] for name, column in columns.items() if column[i]}
        entry = Entry(f"row {table.row_number(i)}", cells.pop("name", f"case {i + 1}"), cells)
        for name in cells:
            try:
                entry.numbers[name] = table.number(name, i)
            except InputError as error:
                entry.doubts[name] = str(error.__context__)
        entries.append(entry)
    return Listing(entries, faults, table.notes)


class _AsText(yaml.BaseLoader):
    """Every scalar stays text, so that 007 and no are names. Repeats and aliases are refused."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for key in (key for key in keys if keys.count(key) > 1):
            raise InputError(f"line {node.start_mark.line + 1}: {key} is given twice")
        return super().construct_mapping(node, deep)

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            raise InputError(f"line {self.line + 1}: write the value out, in place of a * alias")
        return super().compose_node(parent, index)


def _from_yaml(path: Path, units: Mapping[str, str | None]) -> Listing:
    try:
        listed = yaml.load(decode(read_bytes(path, MAX_YAML_MEGABYTES)), _AsText)
    except (InputError, yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    if isinstance(listed, dict) and listed.keys() <= {"cases", "format"}:
        if listed.get("format", "1") != str(FORMAT):
            raise InputError(f"{path}: this betabook reads format {FORMAT}")
        listed = listed.get("cases")
    if not (isinstance(listed, list) and listed and all(isinstance(item, dict) for item in listed)):
        raise InputError(f"{path}: list the cases, each as in '- {{name: long, span: 18}}'")
    entries, faults, notation = [], [], Notation(["0.5"], ".")
    for i, item in enumerate(listed, 1):
        cells = {name: value for name, value in item.items() if value not in ("", "~", "null")}
        place, name = f"case {i}", str(cells.pop("name", f"case {i}"))
        faults += [
            f"{place}: {unknown_name('parameter', key, units)}"
            for key in item
            if key not in {*units, "name"}
        ]
        entry = Entry(place, name, {key: value for key, value in cells.items() if key in units})
        for key, value in entry.cells.items():
            with suppress(ValueError):
                if isinstance(value, str) and "," not in value:
                    entry.numbers[key] = notation.read(value)
        entries.append(entry)
    return Listing(entries, faults)
