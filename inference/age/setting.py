"""From the input tables to the model's arrays: ages, behaviour, vaccination and survey cells."""

import numpy as np
import pandas as pd

from ...data.errors import InputError
from .options import FIRST_YEAR, Programme

EDGES = np.array([12, 15, 18, 21, 25, 30, 40, 50, 60, 70])  # Bands of behaviour.
SEXES, SITES = ("female", "male"), ("genital", "oral")
# Assumptions. Surveys publish no behaviour under 18, and nothing on partners' ages.
_YOUNG = {13.5: 0.08, 16.5: 0.55}  # Partners in a band, against the youngest surveyed.
_AGE_GAP, _AGE_SPREAD, _ANY_AGE = 2.0, 0.16, 0.02
_BY_AGE = 14  # A programme has reached its coverage by this age.


def ages(steps: int) -> np.ndarray:
    return np.linspace(EDGES[0], EDGES[-1], steps * (EDGES[-1] - EDGES[0]) + 1)


def times(last_year: float, steps: int) -> np.ndarray:
    """From the start of vaccination to the end of `last_year`."""
    return FIRST_YEAR + np.arange(steps * max(last_year + 1 - FIRST_YEAR, 1) + 1) / steps


def behaviour_data(behaviour: pd.DataFrame, steps: int) -> dict[str, np.ndarray]:
    middles, nodes = (EDGES[1:] + EDGES[:-1]) / 2, ages(steps)
    data = {"band_ages": middles, "survival": np.ones(len(nodes))}
    data["bands"] = 1.0 * (
        np.digitize(nodes[:-1], EDGES)[None, :] == np.arange(1, len(EDGES))[:, None]
    )
    for name in ("new_partners", "ongoing_partners"):
        rows = []
        for sex in SEXES:
            part = behaviour[behaviour.sex == sex].sort_values("age_start")
            if part.empty or not (part.new_partners > 0).all():
                raise InputError(
                    f"behaviour.csv needs new_partners above 0 for each {sex} age group."
                )
            young = [_YOUNG.get(x, 1) if x < part.age_start.min() else 1 for x in middles]
            rows.append(np.interp(middles, (part.age_start + part.age_end) / 2, part[name]) * young)
        data[name] = np.array(rows)
    women, men = middles[:, None], middles[None, :]
    spread = _AGE_SPREAD * (women + men) / 2
    data["preference"] = np.exp(-(((men - women - _AGE_GAP) / spread) ** 2) / 2) + _ANY_AGE
    return data


def coverage_path(
    table: pd.DataFrame, last_year: float, steps: int, programme: Programme | None = None
) -> np.ndarray:
    """(time, sex, age): the share ever vaccinated, which never falls within a cohort.

    The table is interpolated in age and time, from 0 two years before its first year for that sex.
    After its last year, teenagers keep that year's coverage, and adults get no more.
    """
    nodes, years = ages(steps), times(last_year, steps)
    wanted = np.zeros((len(years), 2, len(nodes)))
    for i, sex in enumerate(SEXES):
        surveys = list(table[table.sex == sex].sort_values("age_start").groupby("year"))
        if surveys:
            when = [
                max(min(table.year[table.sex == sex]) - 2, FIRST_YEAR),
                *(year for year, _ in surveys),
            ]
            seen = [0 * nodes, *(_by_age(part, nodes) for _, part in surveys)]
            wanted[:, i] = np.column_stack([np.interp(years, when, x) for x in np.transpose(seen)])
            wanted[:, i][np.outer(years > when[-1], nodes > 18)] = 0
        level = (programme.girls, programme.boys)[i] if programme else None
        if programme and level is not None:
            # Cohorts that were past this age at the start carry on as they were.
            reached = nodes[None, :] - (years[:, None] - programme.start) <= _BY_AGE
            reached &= years[:, None] >= programme.start
            wanted[:, i] = np.where(
                reached, level * np.minimum((nodes - 11) / (_BY_AGE - 11), 1), wanted[:, i]
            )
    wanted[0] = 0
    for now in range(1, len(years)):
        wanted[now, :, 1:] = np.maximum(wanted[now, :, 1:], wanted[now - 1, :, :-1])
    return wanted


def _by_age(part: pd.DataFrame, nodes: np.ndarray) -> np.ndarray:
    for age in range(EDGES[0], 18):  # Otherwise an older group would stand in for them.
        if not ((part.age_start <= age) & (age < part.age_end)).any():
            raise InputError(
                f"coverage.csv has no {part.sex.iloc[0]} row for age {age} in "
                f"{part.year.iloc[0]:g}. Each year that it gives needs ages {EDGES[0]} to 17."
            )
    middles = (part.age_start + part.age_end) / 2
    return np.interp(nodes, middles, part.coverage) * (nodes <= part.age_end.max())


def averaging(nodes: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """(interval, node): trapezoid weights for each interval's mean. Outside, the ends hold."""
    half = (nodes[1] - nodes[0]) / 2
    low, high = np.append(-np.inf, nodes[1:] - half), np.append(nodes[:-1] + half, np.inf)
    start, end = np.asarray(start, float)[:, None], np.asarray(end, float)[:, None]
    return np.clip(np.minimum(high[None], end) - np.maximum(low[None], start), 0, None) / (
        end - start
    )


def target_data(targets: pd.DataFrame, steps: int) -> dict[str, np.ndarray]:
    """Weights that take prevalence by time, site, sex and age to each survey cell."""
    sound = (
        (targets.age_start >= EDGES[0])
        & (targets.age_end <= EDGES[-1])
        & (targets.effective_n >= 1)
    )
    sound &= (targets.age_start < targets.age_end) & targets.year_end.between(
        targets.year_start + 1, 2100
    )
    if targets.empty or not sound.all():
        raise InputError(
            f"each row of prevalence.csv needs ages within {EDGES[0]}-{EDGES[-1] - 1}, ends after "
            "its starts, and an effective_n of 1 or more."
        )
    series = 2 * targets.site.map(SITES.index).to_numpy(int) + targets.sex.map(
        SEXES.index
    ).to_numpy(int)
    years = times(targets.year_end.max() - 1, steps)
    return {
        "by_series": np.eye(4)[series],
        "by_time": averaging(years, targets.year_start.to_numpy(), targets.year_end.to_numpy()),
        "by_age": averaging(ages(steps), targets.age_start.to_numpy(), targets.age_end.to_numpy()),
    }
