"""The chapters as lessons in JupyterLab."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from calc.publishing.sources import SOURCES, notebooks


def copy_lessons(folder: Path) -> list[Path]:
    """Copy the chapters and examples that the folder lacks. Return those that it has edited."""
    places = {source: folder / source.name for source in notebooks()}
    places |= {source: folder / "examples" / source.name for source in SOURCES.glob("examples/*.*")}
    kept = []
    for source, copy in places.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not os.path.lexists(copy):
            shutil.copyfile(source, copy)
        elif not copy.is_file() or copy.read_bytes() != source.read_bytes():
            kept.append(copy)
    return kept


def open_lab(folder: Path, options: Sequence[str]) -> int:
    """Hand this process over to JupyterLab, so that its prompts and signals work as usual."""
    command = [sys.executable, "-m", "jupyterlab", f"--notebook-dir={folder.resolve()}", *options]
    if os.name == "posix":
        os.execv(sys.executable, command)
    return subprocess.call(command)
