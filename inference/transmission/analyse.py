"""A transmission model at fixed parameter values: its thresholds, equilibrium and trajectory."""

from typing import Any

import jax
import numpy as np
import pandas as pd

from ...data.errors import InputError
from ...models.dynamics.equilibrium import disease_free, growth_rate
from ...models.dynamics.system import System
from ...models.flows import CompartmentModel
from .ensemble import Ensemble
from .values import MAX_YEARS, Settings, find_model, resolve


def analyse(
    model: str | CompartmentModel, preset: str | None = None, settings: Settings | None = None
) -> dict[str, Any]:
    """R0, the control reproduction number, critical coverages, and the equilibrium as set."""
    model = find_model(model)
    values = resolve(model, preset, settings)
    single = Ensemble(model, values)
    settled, outputs = single.equilibrium()
    found = {
        "r0": single.uncontrolled().reproduction_number(),
        "r_control": single.reproduction_number(),
        "outputs": outputs,
        "growth": single.solve(_growth_rates, settled),
        "coverage": single.critical_coverages(),
    }
    found = jax.tree.map(lambda rows: float(rows[0]), found)
    _refuse_failure([found["r0"], found["r_control"], *found["outputs"].values()], "equilibrium")
    prevalence = {
        name.removeprefix("prevalence_"): value
        for name, value in found["outputs"].items()
        if name.startswith("prevalence_")
    }
    return {
        "model": model.name,
        "preset": preset,
        "about": model.presets[preset].about if preset else None,
        "r0": found["r0"],
        "r_control": found["r_control"],
        "prevalence": prevalence,
        "outputs": found["outputs"],
        "stability": {
            name: {"stable": rate < 0, "growth_rate": rate}
            for name, rate in found["growth"].items()
        },
        "critical_coverage": {
            name: value if np.isfinite(value) else None for name, value in found["coverage"].items()
        },
        "parameters": values,
    }


def simulate(
    model: str | CompartmentModel,
    preset: str | None = None,
    settings: Settings | None = None,
    years: int = 100,
) -> pd.DataFrame:
    """Outputs by year, from the uncontrolled equilibrium, with the controls starting in year 0."""
    if not 1 <= years <= MAX_YEARS:
        raise InputError(f"cannot simulate {years:,} years. Give 1 to {MAX_YEARS:,}.")
    model = find_model(model)
    single = Ensemble(model, resolve(model, preset, settings))
    _, outputs = single.trajectory(single.uncontrolled().equilibrium()[0], np.arange(years + 1))
    frame = pd.DataFrame({name: rows[0] for name, rows in outputs.items()})
    _refuse_failure(frame, "trajectory")
    frame.insert(0, "year", np.arange(years + 1))
    return frame


def _growth_rates(system: System, settled: Any) -> dict[str, Any]:
    free = disease_free(system)
    return {"disease_free": growth_rate(system, free), "equilibrium": growth_rate(system, settled)}


def _refuse_failure(numbers: Any, what: str) -> None:
    if not np.isfinite(np.asarray(numbers)).all():
        raise InputError(
            f"the solver found no {what} at these values. Check for a rate that is 0 but must "
            "not be (such as turnover), or one that is enormous."
        )
