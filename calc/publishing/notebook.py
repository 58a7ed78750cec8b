"""Running a notebook, and reading the results that it publishes."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from calc.display.explorer import RENDERING
from calc.display.page import RESULTS_TYPE
from calc.errors import InputError, unknown_name


def run_notebook(
    source: Path,
    target: Path,
    parameters: Mapping[str, Any] | None = None,
    rendering: str = "still",
) -> dict[str, Any]:
    """Execute a notebook into `target` through papermill, and return its published results."""
    if parameters:
        # Papermill only warns of an unknown parameter, and then runs with the default.
        known = papermill.inspect_notebook(str(source))
        for name in parameters:
            if name not in known:
                raise InputError(f"{source.name}: {unknown_name('parameter', name, known)}")

    class OurKernel(AsyncKernelManager):
        """This interpreter, whichever one the user's "python3" kernel points at."""

        @property
        def kernel_spec(self) -> KernelSpec:
            command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            quiet = ["--HistoryManager.enabled=False"]
            return KernelSpec(argv=command + quiet, language="python", env={RENDERING: rendering})

    executed = papermill.execute_notebook(
        nbformat.read(source, as_version=4),
        os.fspath(target),
        parameters=dict(parameters or {}),
        kernel_name="python3",
        progress_bar=False,
        request_save_on_cell_execute=False,
        kernel_manager_class=OurKernel,
    )
    results: dict[str, Any] = {}
    for cell in executed.cells:
        for output in cell.get("outputs", []):
            results |= output.get("data", {}).get(RESULTS_TYPE, {})
    return results
