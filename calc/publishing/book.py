"""Building the HTML book."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

import yaml
from papermill.exceptions import PapermillExecutionError

from calc.errors import BuildError
from calc.publishing.folder import OURS, deliver
from calc.publishing.notebook import run_notebook
from calc.publishing.sources import PACKAGE, SOURCES, notebooks


def build_book(out: Path, progress: Callable[[str], None] = print) -> Path:
    """Run the chapters, build the pages with warnings as errors, and return the front page.

    A failed build leaves the last good one in place.
    """
    cache = out / OURS / "executed"
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        stage = Path(scratch) / "source"
        _stage_prose(stage)
        for source, executed in zip(notebooks(), _execute(cache, progress), strict=True):
            shutil.copy(executed, stage / "notebooks" / source.name)
        progress("Building the pages")
        _jupyter_book(stage)
        pages = stage / "_build" / "html"
        # A download is the chapter as written: its outputs are made for the web page.
        for source in notebooks():
            shutil.copy(source, pages / "_sources" / "notebooks")
        deliver(pages, out)
    return out / "index.html"


def fingerprint(notebook: Path) -> str:
    """A hash of all that a notebook's outputs depend on."""
    digest = hashlib.sha256(notebook.read_bytes())
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.glob("display/*.js")]):
        digest.update(path.read_bytes())
    digest.update(" ".join(map(version, ["numpy", "scipy", "matplotlib"])).encode())
    return digest.hexdigest()[:16]


def _execute(cache: Path, progress: Callable[[str], None]) -> list[Path]:
    """The executed chapters. Jupyter Book's own cache would go stale when `calc` changes."""

    def execute(source: Path) -> Path:
        executed = cache / f"{source.stem}.{fingerprint(source)}.ipynb"
        if not executed.exists():
            progress(f"Running {source.name}")
            partial = cache / f"{source.stem}.partial.ipynb"
            try:
                run_notebook(source, partial, rendering="frames")
            except PapermillExecutionError as error:
                raise BuildError(
                    f"{source.name} failed with {error.ename}: {error.evalue}\nSee {partial}"
                ) from None
            partial.replace(executed)
        return executed

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        current = list(pool.map(execute, notebooks()))
    for stale in set(cache.glob("*.ipynb")) - set(current):
        stale.unlink()
    return current


def _stage_prose(stage: Path) -> None:
    for folder in ("book", "examples"):
        shutil.copytree(SOURCES / folder, stage / folder, ignore=shutil.ignore_patterns(".*"))
    shutil.copy(SOURCES / "_toc.yml", stage)
    (stage / "notebooks").mkdir()
    config = yaml.safe_load((SOURCES / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    (stage / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")


def _jupyter_book(stage: Path) -> None:
    command = [sys.executable, "-X", "utf8", "-c", "from jupyter_book.cli.main import main; main()"]
    options = ["build", str(stage), "--warningiserror", "--keep-going", "--quiet"]
    done = subprocess.run(
        command + options, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        report = re.sub(r"\x1b\[[\d;]*m", "", done.stderr).replace(f"{stage}{os.sep}", "")
        raise BuildError(f"Jupyter Book reported:\n{report}")
