"""Push parameter draws through to elimination thresholds and to prevalence over time."""

from collections.abc import Mapping

import jax
import numpy as np
import pandas as pd

from ..intervals import quantiles
from .ensemble import Ensemble
from .options import BASELINE, TransmissionOptions

Draws = Mapping[str, np.ndarray]


def coverage_table(needed: Draws) -> pd.DataFrame:
    """The probability of elimination at each coverage."""
    grid = np.linspace(0, 1, 101)
    frames = [
        pd.DataFrame(
            {
                "programme": name,
                "coverage": grid,
                "probability": (draws[~np.isnan(draws), None] <= grid).mean(axis=0),
            }
        )
        for name, draws in needed.items()
    ]
    return pd.concat(frames, ignore_index=True)


def project(options: TransmissionOptions, draws: Ensemble) -> tuple[dict[str, pd.DataFrame], int]:
    """Tables of each scenario's course and its long run, and the count of solver failures."""
    changes = {BASELINE: {}} | {each.name: options.changes(each) for each in options.projected()}
    count, (start, _) = draws.count, draws.equilibrium()
    courses, endings, failures, baseline = [], [], 0, {}
    for name, change in changes.items():
        after = draws.changed(change)
        result = {
            "course": after.trajectory(start, np.arange(options.years + 1))[1],
            "settled": after.equilibrium()[1],
            "r_control": after.reproduction_number(),
        }
        numbers = np.hstack([x.reshape(count, -1) for x in jax.tree.leaves(result)])
        failed = np.isnan(numbers).any(axis=1)
        failures += int(failed.sum())
        baseline = baseline or result
        for quantity, course in result["course"].items():
            year = np.arange(options.years + 1)
            keys = {"scenario": name, "year": year, "quantity": quantity}
            courses.append(pd.DataFrame(keys | quantiles(course)))
        r_control = result["r_control"][~failed]
        ending = {"r_control": result["r_control"], **result["settled"]}
        for quantity, settled in result["settled"].items():
            with np.errstate(invalid="ignore", divide="ignore"):
                ending[f"{quantity}_reduction"] = 1 - settled / baseline["settled"][quantity]
        endings += [
            {"scenario": name, "quantity": quantity}
            | {key: float(value) for key, value in quantiles(values).items()}
            | {"probability_of_elimination": (r_control < 1).mean()}
            for quantity, values in ending.items()
        ]
    tables = {"scenarios": pd.concat(courses, ignore_index=True), "long_run": pd.DataFrame(endings)}
    return tables, failures
