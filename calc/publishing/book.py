"""Building the HTML book."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import yaml

from calc.errors import BuildError
from calc.publishing.folder import OURS, Folder
from calc.publishing.notebook import run_notebook
from calc.publishing.sources import SOURCES, fingerprint, notebooks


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
        built = (path for path in pages.rglob("*") if path.is_file())
        Folder(out).replace_all({p.relative_to(pages).as_posix(): p.read_bytes() for p in built})
    return out / "index.html"


def _execute(cache: Path, progress: Callable[[str], None]) -> list[Path]:
    """The executed chapters. Jupyter Book's own cache would go stale when `calc` changes."""

    def execute(source: Path) -> Path:
        executed = cache / f"{source.stem}.{fingerprint(source.read_bytes())}.ipynb"
        if not executed.exists():
            progress(f"Running {source.name}")
            partial = cache / f"{source.stem}.partial.ipynb"
            run_notebook(source, partial, rendering="frames")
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
