"""Time and peak memory of a whole fit, at ten times the cells and at ten times the draws.

The time and the arrays leave out imports and compilation, which would hide any growth.
"""

import resource
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context


def measure(years: str, cases: int, draws: int) -> tuple[float, float, float]:
    from hpvfit.inference import Sampling, fit_cancer, simulate_table

    table = simulate_table(8.72e-4, -0.223, 1.25e-6, cases=cases, years=years)
    fit_cancer(table, sampling=Sampling(draws=draws))
    start = time.perf_counter()
    fit_cancer(table, sampling=Sampling(draws=draws))
    seconds = time.perf_counter() - start
    tracemalloc.start()  # It counts NumPy's arrays, and is too slow to run while timing.
    fit_cancer(table, sampling=Sampling(draws=draws))
    return (
        seconds,
        tracemalloc.get_traced_memory()[1],
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
    )


def main() -> None:
    sizes = {
        "base": ("2003-2012", 35_349, 1000),
        "cells and cases": ("1913-2012", 353_490, 1000),
        "cells, with the same cases": ("1913-2012", 35_349, 1000),
        "draws": ("2003-2012", 35_349, 10_000),
    }
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        base, *larger = pool.map(measure, *zip(*sizes.values(), strict=True))
    for label, found in zip(list(sizes)[1:], larger, strict=True):
        seconds, arrays, process = (x / y for x, y in zip(found, base, strict=True))
        print(f"10 x {label}: time x {seconds:.1f}, arrays x {arrays:.1f}, process x {process:.1f}")


if __name__ == "__main__":
    main()
