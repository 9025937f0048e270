"""Push parameter draws through to elimination thresholds and to prevalence over time."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import jax
import numpy as np
import pandas as pd

from ...models.dynamics.equilibrium import equilibrium
from ...models.dynamics.reproduction import critical_coverage, reproduction_number
from ...models.dynamics.system import System
from ...models.dynamics.trajectory import trajectory
from ...models.flows import CompartmentModel, Values
from ..intervals import quantiles
from ..mcmc.batches import over_draws
from .analyse import as_arrays
from .options import BASELINE, TransmissionOptions

Draws = Mapping[str, np.ndarray]


def repeated(values: Values, count: int) -> dict[str, np.ndarray]:
    """Fixed values in the shape of draws."""
    return {k: np.broadcast_to(v, (count, *v.shape)) for k, v in as_arrays(values).items()}


def coverages_needed(model: CompartmentModel, draws: Draws) -> dict[str, np.ndarray]:
    """Each programme's critical coverage, draw by draw; infinite where none is enough."""
    return _thresholds(model)(draws, {}) if model.programmes else {}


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


def project(options: TransmissionOptions, draws: Draws) -> tuple[dict[str, pd.DataFrame], int]:
    """Tables of each scenario's course and its long run, and the count of solver failures."""
    projection = _projection(options.definition, options.years)
    changes = {BASELINE: {}} | {each.name: options.changes(each) for each in options.projected()}
    count = len(next(iter(draws.values())))
    courses, endings, failures, baseline = [], [], 0, {}
    for name, change in changes.items():
        result = projection((dict(draws), {**draws, **repeated(change, count)}), {})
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


@lru_cache
def _thresholds(model: CompartmentModel) -> Callable[[Any, Any], Any]:
    def thresholds(values: Values, _: Any) -> dict[str, Any]:
        system = System(model, values)
        return {name: critical_coverage(system, keys) for name, keys in model.programmes.items()}

    return over_draws(thresholds)


@lru_cache
def _projection(model: CompartmentModel, years: int) -> Callable[[Any, Any], Any]:
    def projection(values: tuple[Values, Values], _: Any) -> dict[str, Any]:
        before, after = (System(model, each) for each in values)
        states = trajectory(after, equilibrium(before), np.arange(years + 1))
        return {
            "course": jax.vmap(after.outputs)(states),
            "settled": after.outputs(equilibrium(after)),
            "r_control": reproduction_number(after),
        }

    return over_draws(projection)
