"""The cells of a CSV, TSV or Excel file, before anything is known of their meaning."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from calc.errors import InputError
from calc.inputs.encoding import decode_any, read_bytes

MAX_MEGABYTES = 100
MAX_ROWS = 1_000_000
HEAD = 60  # rows among which the header is sought
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Grid:
    """Rows that are not empty, each with its number in the file. A cell is text or a float."""

    rows: list[tuple[int, list[Any]]]
    usual_mark: str = "."
    notes: tuple[str, ...] = ()


def read_grid(path: Path, score: Callable[[list[Any]], Any]) -> Grid:
    """The sheet, or the reading of a text file, with the row that scores best as a header."""
    data = read_bytes(path, MAX_MEGABYTES)

    def merit(rows: Iterator[list[Any]]) -> Any:
        return max(map(score, islice(rows, HEAD)), default=score([]))

    if data.startswith(_WORKBOOKS):
        sheets = _sheets(data)
        merits = {name: merit(iter(rows)) for name, rows in sheets.items()}
        best = max(merits, key=merits.__getitem__)
        rivals = [name for name in sheets if merits[name] == merits[best]]
        notes = (f"Only the sheet {best!r} of {path.name} was read.",) * (len(rivals) > 1)
        return Grid(_filled(iter(sheets[best])), ".", notes)
    text, code_page = decode_any(data)

    def split(delimiter: str) -> Iterator[list[str]]:
        return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)

    try:
        delimiter = max(",;\t|", key=lambda delimiter: merit(split(delimiter)))
        rows = _filled(split(delimiter))
    except csv.Error as error:
        raise InputError(f"this is not a CSV, TSV or Excel table ({error})") from None
    guessed = (
        f"{path.name} is not Unicode, and was read as {code_page}. If names look "
        "wrong, save it as UTF-8."
    )
    return Grid(rows, "," if delimiter == ";" else ".", (guessed,) * bool(code_page))


def _sheets(data: bytes) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_WORKBOOKS[0]):
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            if unpacked > 5e6 * MAX_MEGABYTES:
                raise InputError(f"the workbook unpacks to more than {5 * MAX_MEGABYTES} MB")
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"this workbook cannot be read ({error})") from None


def _filled(rows: Iterator[list[Any]]) -> list[tuple[int, list[Any]]]:
    filled = []
    for number, row in enumerate(rows, 1):
        cells = [_cell(value) for value in row]
        if any(cell != "" for cell in cells):
            filled.append((number, cells))
        if len(filled) > MAX_ROWS:
            raise InputError(f"the table has more rows than the limit of {MAX_ROWS:,}")
    return filled


def _cell(value: Any) -> str | float:
    if isinstance(value, str):
        return value.strip() if value.isascii() else re.sub("[\ufeff\u200b]", "", value).strip()
    return float(value) if type(value) in (int, float) else str(value)
