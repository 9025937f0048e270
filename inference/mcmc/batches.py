"""Run JAX functions over many draws, on every core, in bounded memory."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import numpy as np

BATCH = 100


def in_threads(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """`map`, with a thread for each core. Compiled code releases the GIL; JAX cannot fork."""
    affinity = getattr(os, "sched_getaffinity", None)
    pool = ThreadPoolExecutor(len(affinity(0)) if affinity else os.cpu_count())
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)


def over_draws(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Turn `function(draw, shared)` into `function(draws, shared)`, with NumPy results.

    Every batch has the same size, so the function compiles once for any number of draws.
    """
    compiled = jax.jit(jax.vmap(function, in_axes=(0, None)))

    def run(draws: Any, shared: Any) -> Any:
        count = len(jax.tree.leaves(draws)[0])
        shared = jax.device_put(shared)

        def batch(start: int) -> Any:
            rows = np.minimum(np.arange(start, start + BATCH), count - 1)
            return jax.device_get(compiled(jax.tree.map(lambda x: x[rows], draws), shared))

        results = [batch(0), *in_threads(batch, range(BATCH, count, BATCH))]
        return jax.tree.map(lambda *parts: np.concatenate(parts)[:count], *results)

    return run
