"""Where the cases of a batch run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Generator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed, wait
from typing import Any

from calc.cores import cores, processes
from calc.errors import InputError
from calc.publishing.case import Done, Job, run_job
from calc.publishing.notebook import stop_kernels

Finished = Generator[tuple[Job, Done], None, None]


def locally(jobs: Sequence[Job], workers: int | None) -> Finished:
    """Each job as it ends. Closing this stops the others, and their kernels."""
    count, pool = min(workers or cores(), len(jobs)), Executor()
    if jobs[0].summary_only and jobs[0].template.study:
        pool = processes(count)
    else:
        pool = ThreadPoolExecutor(count)  # the work is in the kernels
    futures = {pool.submit(run_job, job): job for job in jobs}
    try:
        for future in as_completed(list(futures)):
            yield futures.pop(future), _outcome(future)
    finally:
        running = {future for future in futures if not future.cancel()}
        while running:
            stop_kernels()
            running = wait(running, timeout=0.1).not_done
        pool.shutdown()


def on_cluster(jobs: Sequence[Job], address: str) -> Finished:
    """The same on Dask. The workers need this betabook installed, and no shared disk."""
    import distributed

    try:
        client = distributed.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error})"
        ) from None
    with client:
        futures = {client.submit(run_job, job, pure=False): job for job in jobs}
        for future in distributed.as_completed(list(futures), loop=client.loop):
            yield futures.pop(future), _outcome(future)


def _outcome(future: Any) -> Done:
    try:
        return future.result()
    except Exception as error:
        return Done("failed", error=f"a lost worker: {type(error).__name__}: {error}")
