"""An output folder in which we replace only what we wrote."""

import json
import shutil
from pathlib import Path

from calc.errors import InputError

OURS = ".betabook"


def deliver(built: Path, out: Path) -> None:
    """Move a finished tree into `out`, and remove what our last delivery left that is now stale."""
    manifest = out / OURS / "files.json"
    before = set(json.loads(manifest.read_text(encoding="utf-8"))) if manifest.exists() else set()
    now = {path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file()}
    if foreign := sorted(name for name in now - before if (out / name).exists()):
        raise InputError(
            f"{out / foreign[0]} was not written by betabook, and would be overwritten; "
            "move it, or choose another --out"
        )
    manifest.parent.mkdir(parents=True, exist_ok=True)
    # Claimed first, so that an interrupted copy can be done again.
    manifest.write_text(json.dumps(sorted(before | now)), encoding="utf-8")
    shutil.copytree(built, out, dirs_exist_ok=True)
    for name in before - now:
        if (out / name).resolve().is_relative_to(out.resolve()):
            (out / name).unlink(missing_ok=True)
    manifest.write_text(json.dumps(sorted(now)), encoding="utf-8")
