"""The twelve-series forecast benchmark, against nordpred's 0.153. Needs HPVFIT_DATA.

With `development`, it scores every twelfth development series instead; an age curve may follow.
"""

import sys
import time
from itertools import islice

import pandas as pd
from series import development_series, test_series

from hpvfit.inference import ForecastOptions, backtest


def main(which: str = "test", age_curve: str = "smooth") -> None:
    series = test_series() if which == "test" else islice(development_series(), 0, None, 12)
    options, rows = ForecastOptions.checked({"age_curve": age_curve}), {}
    for name, table, cutoff in series:
        start = time.perf_counter()
        run = backtest(table, cutoff, options, period_width=5)
        score = run.record["backtest"]
        rows[name] = {key: score[key] for key in ("error", "constant_rates_error", "coverage_90")}
        rows[name] |= {"converged": float(run.converged), "seconds": time.perf_counter() - start}
    scores = pd.DataFrame.from_dict(rows, orient="index")
    scores.loc["Mean"] = scores.mean()
    print(scores.round(4).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
