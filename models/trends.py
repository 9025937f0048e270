"""The covariance of a smooth surface of log rates over age and calendar time, for forecasts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import Numeric

TYPICAL = -9.0  # About 12 cases per 100,000 person-years.
Points = tuple[np.ndarray, np.ndarray]  # Ages and years.


def matern(x: Numeric, y: Numeric, length: Numeric, xp: Any = np) -> Numeric:
    """Matern-3/2 correlations: a trend that persists for about `length` years, then fades."""
    distance = 3**0.5 * abs(x[:, None] - y[None, :]) / length
    return (1 + distance) * xp.exp(-distance)


def time_covariance(
    one: Points, other: Points, settings: Mapping[str, Numeric], xp: Any = np
) -> Numeric:
    """Slow and fast trends by period and by cohort, and trends that differ by age.

    `settings` holds each term's standard deviation (`_sd`) and time scale in years (`_years`).
    """
    s = settings
    (age, year), (age2, year2) = one, other
    period, cohort = (year, year2), (year - age, year2 - age2)
    by_age = matern(age, age2, s["age_years"], xp)
    fast = xp.exp(-abs(year[:, None] - year2[None, :]) / s["fast_years"])
    return (
        s["period_sd"] ** 2 * matern(*period, s["period_years"], xp)
        + s["fast_sd"] ** 2 * fast
        + s["cohort_sd"] ** 2 * matern(*cohort, s["cohort_years"], xp)
        + s["generation_sd"] ** 2 * matern(*cohort, s["generation_years"], xp)
        + s["age_period_sd"] ** 2 * by_age * matern(*period, s["age_period_years"], xp)
        + s["age_cohort_sd"] ** 2 * by_age * matern(*cohort, s["age_cohort_years"], xp)
    )


def age_covariance(
    one: Numeric, other: Numeric, settings: Mapping[str, Numeric], xp: Any = np
) -> Numeric:
    """A free level, and a smooth age curve, around the log rate `TYPICAL`."""
    return 100 + settings["curve_sd"] ** 2 * matern(one, other, 60, xp)
