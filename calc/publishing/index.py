"""The front page of a batch: its cases with links, and its results against what varies."""

import base64
from collections.abc import Collection, Sequence
from typing import Any

import matplotlib as mpl

from calc.display.figures import as_svg, new_figure
from calc.display.page import markdown_table, plain
from calc.publishing.render import as_html
from calc.publishing.sheets import Rows
from calc.publishing.template import Template
from calc.text import cell

_MOST_RESULTS, _MOST_INPUTS = 4, 3


def index_page(
    template: Template,
    rows: Rows,
    inputs: Sequence[str],
    results: Sequence[str],
    pdfs: Collection[str],
) -> bytes:
    """The page. It shows the first few results, and the summary files hold all."""
    good = [row for row in rows if row["status"] == "ok"]
    numeric = [key for key in results if any(_is_number(row[key]) for row in good)]
    shown = sorted(numeric, key=lambda key: not _varies(good, key))[:_MOST_RESULTS]
    columns: dict[str, Any] = {
        "Case": [_links(row, pdfs) for row in rows],
        "Status": list(map(_status, rows)),
    }
    for key in (key for key in (*inputs, *shown) if key != "name"):
        columns[_label(template, key, plain)] = [plain(cell(row[key])) for row in rows]
    blocks = [
        f"# {plain(template.title)}",
        f"{len(good):,} of {len(rows):,} cases are done. All the results are in "
        "[summary.csv](summary.csv) and [summary.xlsx](summary.xlsx).",
        *(f"> **{plain(row['name'])}:** {plain(row['error'])}" for row in rows if row["error"]),
    ]
    if len(good) > 1 and shown:
        across = [
            name
            for name in inputs
            if _varies(good, name) and all(_is_number(row[name]) for row in good)
        ]
        picture = base64.b64encode(
            _plot(template, good, across[:_MOST_INPUTS], shown).encode()
        ).decode()
        blocks.append(
            f"![Results against the inputs that vary](data:image/svg+xml;base64,{picture})"
        )
    return as_html("\n\n".join([*blocks, markdown_table(columns)]), template.title)


def _plot(template: Template, rows: Rows, across: Sequence[str], results: Sequence[str]) -> str:
    places = {_label(template, name): [row[name] for row in rows] for name in across}
    places = places or {"Finished case, in order": list(range(1, len(rows) + 1))}
    size: dict[str, Any] = {"height": 0.5 + 1.3 * len(results), "sharex": "col", "sharey": "row"}
    with mpl.rc_context({"text.parse_math": False}):
        figure, panels = new_figure(len(places), len(results), squeeze=False, **size)
        for line, key in zip(panels, results, strict=True):
            values = [row[key] if _is_number(row[key]) else float("nan") for row in rows]
            for axes, (label, place) in zip(line, places.items(), strict=True):
                axes.plot(place, values, "o", markersize=4, rasterized=len(rows) > 300)
                axes.set_xlabel(label)
                axes.label_outer()
            line[0].set_title(key, fontweight="normal")
        return as_svg(figure)


def _links(row: Any, pdfs: Collection[str]) -> str:
    name, pdf = plain(row["name"]), row["report"].removesuffix("html") + "pdf"
    return (f"[{name}]({row['report']})" if row["report"] else name) + f" ([PDF]({pdf}))" * (
        pdf in pdfs
    )


def _status(row: Any) -> str:
    return row["status"] + ", with warnings" * bool(row.get("warnings"))


def _label(template: Template, key: str, escape: Any = str) -> str:
    unit = template.unit(key) if key in template.defaults else None
    return escape(f"{key} ({unit})" if unit else key)


def _varies(rows: Rows, key: str) -> bool:
    return len({repr(row[key]) for row in rows}) > 1


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)
