"""Run jobs on Dask distributed, which is an optional dependency."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from typing import Any

from ...data.errors import InputError

MAX_WORKERS = 1024


def as_finished(
    function: Callable[..., Any],
    jobs: Mapping[str, tuple],
    scheduler: str | None,
    workers: int | None,
) -> Iterator[tuple[str, Any]]:
    """Each job's name with its result, or its exception. A lost worker's jobs are run again."""
    try:
        import distributed
    except ImportError:
        raise InputError("batches need Dask. Install it with: pip install distributed") from None
    if workers is not None and (scheduler or not 1 <= workers <= MAX_WORKERS):
        raise InputError(f"--workers is for the local cluster, and from 1 to {MAX_WORKERS:,}.")
    if not jobs:
        return
    with ExitStack() as stack:
        address: Any = scheduler or stack.enter_context(
            distributed.LocalCluster(
                n_workers=min(workers or os.cpu_count() or 1, len(jobs)),
                threads_per_worker=1,
                dashboard_address=None,  # pyright: ignore[reportArgumentType]
                silence_logs=logging.ERROR,
            )
        )
        try:
            client = stack.enter_context(distributed.Client(address, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
        names = {client.submit(function, *job, pure=False): name for name, job in jobs.items()}
        for future in distributed.as_completed(list(names), loop=client.loop):
            yield names.pop(future), future.exception() or future.result()
            future.release()
