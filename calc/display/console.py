"""Results in a terminal, as tables or as JSON."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from calc.text import cell, is_numeric, plain_data


def say(text: str, style: str = "", error: bool = False) -> None:
    """A line of text, shown as it is."""
    _console(error).print(text, style=style, soft_wrap=True)


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A table. Numbers get four significant figures."""
    cells = [[cell(value) for value in row] for row in rows]
    grid = Table(box=box.SIMPLE_HEAD)
    for heading, column in zip(headings, zip(*cells, strict=True), strict=False):
        numeric = is_numeric(column)
        grid.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        grid.add_row(*row)
    say(title, "bold")
    _console().print(grid)


def columns(title: str, by_heading: Mapping[str, Iterable[Any]]) -> None:
    """The same, from its columns."""
    table(title, list(by_heading), zip(*by_heading.values(), strict=True))


def caution(warnings: Iterable[str], error: bool = False) -> None:
    """Each warning on a line of its own."""
    for warning in warnings:
        say(f"Warning: {warning}", "yellow", error)


@contextmanager
def progress(total: int, words: str, shown: bool = True) -> Iterator[Callable[[int], None]]:
    """A progress bar on standard error, and the function that advances it."""
    from rich.progress import Progress

    with Progress(console=_console(error=True), disable=not shown) as bar:
        yield partial(bar.advance, bar.add_task(words, total=total))


def as_json(data: Mapping[str, Any]) -> str:
    """Strict JSON: a number that is not finite is null."""
    return json.dumps(plain_data(data), indent=2, allow_nan=False)


def print_json(data: Mapping[str, Any]) -> None:
    """The same on standard output."""
    print(as_json(data))


def _console(error: bool = False) -> Console:
    stream = sys.stderr if error else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")  # a Windows code page may have no β
    width = None if stream.isatty() else 160
    return Console(file=stream, markup=False, emoji=False, highlight=False, width=width)
