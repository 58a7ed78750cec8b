"""Where the book's sources are, and whether the tools to run them are installed."""

from importlib.util import find_spec
from pathlib import Path

from calc.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries its own copy. In a checkout they stand beside the package.
SOURCES = PACKAGE / "_sources" if (PACKAGE / "_sources").is_dir() else PACKAGE.parent


def notebooks() -> list[Path]:
    """Every chapter."""
    return sorted((SOURCES / "notebooks").glob("*.ipynb"))


def require_extra(extra: str, *modules: str) -> None:
    """Stop, naming the extra to install, if any of these modules is missing."""
    if missing := [module for module in modules if find_spec(module) is None]:
        raise InputError(
            f"this needs the '{extra}' extra ({', '.join(missing)} not found). "
            f'In the betabook folder, run: pip install ".[{extra}]"'
        )
