"""Directly age-standardised rates."""

import numpy as np
import pandas as pd
from scipy import stats

from ..curves import CurveSource, read_curve
from ..errors import InputError
from .read import TableSource, read_table

Standard = CurveSource | None
PER = 100_000

# The 2000 US standard million (NCI SEER, 19 age groups).
US_2000 = {
    "<1": 13818, "1-4": 55317, "5-9": 72533, "10-14": 73032, "15-19": 72169, "20-24": 66478,
    "25-29": 64529, "30-34": 71044, "35-39": 80762, "40-44": 81851, "45-49": 72118,
    "50-54": 62716, "55-59": 48454, "60-64": 38793, "65-69": 34264, "70-74": 31773,
    "75-79": 26999, "80-84": 17842, "85+": 15508,
}  # fmt: skip


def read_standard(standard: Standard = None) -> pd.DataFrame:
    return read_curve(US_2000 if standard is None else standard, "weight")


def standardising_matrix(
    cells: pd.DataFrame, standard: Standard = None
) -> tuple[pd.DataFrame, np.ndarray]:
    """The periods, and the matrix that takes cells' counts to their standardised rates.

    The standard is cut to the table's ages. Cells finer than its groups are pooled in them. A
    period that lacks some of the table's ages has a row of NaN.
    """
    groups = read_standard(standard)
    low, high = groups.start.to_numpy()[:, None], groups.end.to_numpy()[:, None]
    start, end = cells.age_start.to_numpy(), cells.age_end.to_numpy()
    high = np.where(
        high == high.max(), max(high.max(), end.max()) if standard is None else high, high
    )
    if start.min() < low.min() or end.max() > high.max():
        raise InputError("the standard population does not cover the table's ages. Narrow --ages.")
    overlap = np.clip(np.minimum(high, end) - np.maximum(low, start), 0, None)
    periods = cells[["year_start", "year_end"]].drop_duplicates().sort_values("year_start")
    members = [
        ((cells.year_start == a) & (cells.year_end == b)).to_numpy() for a, b in periods.to_numpy()
    ]
    covered = np.array([overlap[:, member].sum(axis=1) for member in members])
    weights = groups.value.to_numpy() * covered.max(axis=0) / (high - low).ravel()
    matrix = np.zeros((len(periods), len(cells)))
    for row, member, spans in zip(matrix, members, covered, strict=True):
        share = (overlap / (end - start))[weights > 0][:, member]
        if np.allclose(spans, covered.max(axis=0)):
            exposure = share @ cells.person_years.to_numpy()[member]
            row[member] = PER * (weights[weights > 0] / weights.sum() / exposure) @ share
        else:
            row[:] = np.nan
    return periods.reset_index(drop=True), matrix


def standardised_rates(table: TableSource, standard: Standard = None) -> pd.DataFrame:
    """Rates per 100,000 by period, with Fay and Feuer's gamma 95% intervals. US 2000 by default.

    A period with a suppressed or absent count has no rate.
    """
    cells = read_table(table).cells
    periods, matrix = standardising_matrix(cells, standard)
    known, hidden = cells.cases.fillna(0).to_numpy(), cells.cases.isna().to_numpy()
    rate = np.where(matrix @ hidden > 0, np.nan, matrix @ known)
    variance, most = matrix**2 @ known, matrix.max(axis=1)
    with np.errstate(all="ignore"):
        lower = stats.gamma.ppf(0.025, rate**2 / variance, scale=variance / rate)
    top, spread = rate + most, variance + most**2
    upper = stats.gamma.ppf(0.975, top**2 / spread, scale=spread / top)
    return periods.assign(rate=rate, lower=np.where(rate == 0, 0, lower), upper=upper)
