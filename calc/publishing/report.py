"""One calculation report: a notebook, run and set as HTML and PDF."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_markdown_cell

from calc.display import console
from calc.publishing.folder import Folder, digest
from calc.publishing.manuscript import manuscript
from calc.publishing.notebook import execute
from calc.publishing.render import as_html, as_pdf, font_warning
from calc.publishing.sources import SOURCES

FORMAT = 1  # of a report folder


def report_names(pdf: bool, stem: str = "report") -> list[str]:
    """The files of one report."""
    return [f"{stem}.{ending}" for ending in ("html", "ipynb", "pdf")[: 2 + pdf]]


def typeset(
    notebook: Any, title: str, seed: Any, inputs_hash: str, pdf: bool, stem: str = "report"
) -> dict[str, bytes]:
    """The files of a report, from an executed notebook. It gains a last line that identifies it."""
    stamp = f"betabook {version('betabook')}. Seed: {seed}. Hash of the inputs: {inputs_hash}."
    notebook.cells.append(new_markdown_cell(f"---\n\n{stamp}", id="stamp"))
    contents = [as_html(manuscript(notebook, True), title), nbformat.writes(notebook).encode()]
    contents += [as_pdf(manuscript(notebook, False))] if pdf else []
    return dict(zip(report_names(pdf, stem), contents, strict=True))


class Reporter:
    """Writes the report of `assess`, `calibrate` or `shell`. It checks the folder first."""

    def __init__(self, out: Path, pdf: bool, others: Sequence[str]) -> None:
        self._folder, self._pdf = Folder(out), pdf
        self._folder.check([*report_names(pdf), "results.json", *others])

    def __call__(
        self,
        template: str,
        title: str,
        sources: Mapping[str, Path | None],
        options: Mapping[str, Any],
        results: Mapping[str, Any],
        others: Mapping[str, bytes] | None = None,
    ) -> None:
        """Run a template beside copies of the input files, which become its parameters."""
        given = {key: path for key, path in sources.items() if path}
        names = {key: f"inputs/{key}{path.suffix.lower()}" for key, path in given.items()}
        files = {names[key]: path.read_bytes() for key, path in given.items()}
        inputs_hash = digest(repr([*map(digest, files.values()), options]).encode())
        files |= {
            "results.json": console.as_json({"format": FORMAT, **results}).encode(),
            **(others or {}),
        }
        # The numbers go in first, and an older report goes out, whatever becomes of the new one.
        self._folder.write(files)
        self._folder.remove(report_names(pdf=True))
        notebook = nbformat.read(SOURCES / "notebooks" / "reports" / f"{template}.ipynb", 4)
        executed = execute(notebook, {**names, **options, "title": title}, cwd=self._folder.path)
        self._folder.write(typeset(executed, title, options["seed"], inputs_hash, self._pdf))
        if self._pdf:
            console.caution(font_warning(manuscript(executed, False)), error=True)
        console.say(f"The report is at {self._folder.path / 'report.html'}", error=True)
