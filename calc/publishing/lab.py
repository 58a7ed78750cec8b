"""The chapters as lessons in JupyterLab."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from calc.publishing.sources import notebooks


def copy_lessons(folder: Path) -> list[Path]:
    """Copy the chapters that the folder lacks. Return those it has in another form, untouched."""
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for source in notebooks():
        lesson = folder / source.name
        if not os.path.lexists(lesson):
            shutil.copyfile(source, lesson)
        elif not lesson.is_file() or lesson.read_bytes() != source.read_bytes():
            kept.append(lesson)
    return kept


def open_lab(folder: Path, options: Sequence[str]) -> int:
    """Hand this process over to JupyterLab, so that its prompts and signals work as usual."""
    command = [sys.executable, "-m", "jupyterlab", f"--notebook-dir={folder.resolve()}", *options]
    if os.name == "posix":
        os.execv(sys.executable, command)
    return subprocess.call(command)
