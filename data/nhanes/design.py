"""Estimates under a stratified cluster design, by Taylor linearisation."""

import numpy as np
import pandas as pd
from scipy import stats

from ..errors import InputError


class Design:
    """The whole sample's strata and sampling units.

    A subgroup is a variable that is NaN outside it. Dropping the other rows instead would drop
    sampling units, and give wrong errors.
    """

    def __init__(self, people: pd.DataFrame) -> None:
        units = people.groupby(["cycle", "stratum", "psu"])
        self.weight = people.weight.to_numpy()
        self._unit = units.ngroup().to_numpy()
        self._stratum = pd.factorize(units.size().droplevel("psu").index)[0]
        self._size = np.bincount(self._stratum)[self._stratum]
        if (self._size < 2).any():
            raise InputError("a stratum has one sampling unit. Give the DEMO tables whole.")

    def covariance(self, scores: np.ndarray) -> np.ndarray:
        """The covariance of the column totals of `scores`, which has a row for each person."""
        totals = pd.DataFrame(scores).groupby(self._unit).sum()
        centred = (totals - totals.groupby(self._stratum).transform("mean")).to_numpy()
        return centred.T * (self._size / (self._size - 1)) @ centred

    def mean(self, values: np.ndarray) -> tuple[int, float, float]:
        """The sample size, the weighted mean and its standard error."""
        inside = ~np.isnan(values)
        if not inside.any():
            return 0, np.nan, np.nan
        share = np.where(inside, self.weight, 0) / self.weight[inside].sum()
        mean = float(np.average(values[inside], weights=self.weight[inside]))
        scores = share * np.nan_to_num(values - mean)
        return int(inside.sum()), mean, float(np.sqrt(self.covariance(scores[:, None]).item()))

    def proportion(self, values: np.ndarray) -> dict[str, float]:
        """A proportion, with Korn and Graubard's 95% interval.

        That is Clopper and Pearson's on the effective sample size, which is capped at n because a
        design-based error can be far too small in a sparse cell.
        """
        n, p, se = self.mean(values)
        row = {"n": n, "positives": int(np.nansum(values)), "prevalence": p, "se": se}
        if n == 0:
            return row | {"lower": np.nan, "upper": np.nan}
        inside = ~np.isnan(values)
        weights, units = self.weight[inside], np.unique(self._unit[inside])
        freedom = max(len(units) - len(np.unique(self._stratum[units])), 1)
        if 0 < row["positives"] < n and se > 0:
            shrink = (stats.t.ppf(0.975, n - 1) / stats.t.ppf(0.975, freedom)) ** 2
            size = min(n, p * (1 - p) / se**2 * min(shrink, 1))
        else:
            size = weights.sum() ** 2 / (weights**2).sum()  # Kish's, as there is no variance.
        x = size * p
        lower = stats.beta.ppf(0.025, x, size - x + 1) if row["positives"] else 0.0
        upper = stats.beta.ppf(0.975, x + 1, size - x) if row["positives"] < n else 1.0
        return row | {"lower": float(lower), "upper": float(upper)}


def relative_risk(exposed: dict[str, float], unexposed: dict[str, float]) -> dict[str, float]:
    """The ratio of two proportions, with two 95% intervals.

    `lower` and `upper` combine the two Korn-Graubard intervals on the log scale (Zou and Donner's
    method), and stay sound in sparse cells. The Wald pair is Brouwer 2015, eq. 3.4.
    """
    with np.errstate(all="ignore"):
        a, b = ({key: np.float64(x) for key, x in row.items()} for row in (exposed, unexposed))
        p, q = a["prevalence"], b["prevalence"]
        ratio = p / q if q > 0 else np.nan
        down = np.hypot(np.log(p / a["lower"]), np.log(b["upper"] / q))
        up = np.hypot(np.log(a["upper"] / p), np.log(q / b["lower"]))
        wald = stats.norm.ppf(0.975) * np.hypot(a["se"] / p, b["se"] / q)
        ends = ratio * np.exp([-down, up, -wald, wald])
    names = ["relative_risk", "lower", "upper", "wald_lower", "wald_upper"]
    return dict(zip(names, [ratio, *ends], strict=True))
