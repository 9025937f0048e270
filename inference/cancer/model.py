"""The cancer model: a hazard in age, times period and cohort effects, observed as counts."""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import pymc as pm
from jax import Array

from ...data.errors import InputError
from ...data.registry.table import RegistryTable
from ...models.cancer import tsce
from ..likelihoods import count_data, observe_counts
from ..mcmc.problem import Problem, Variables, wrap_jax
from ..priors import overridden
from .layout import Layout, cell_labels, knot_spans, lay_out, midpoints
from .options import CancerOptions

PER = 100_000


@dataclass(frozen=True)
class CancerStructure:
    axes: tuple[str, ...]
    on: str

    def define(self, theta: Variables, data: Variables) -> None:
        for name, value in wrap_jax(self.parameters)(theta, data["central_age"]).items():
            pm.Deterministic(name, value)
        pm.Deterministic("hazard", wrap_jax(self.hazard)(theta, data), dims="age")
        log_mean: Any = wrap_jax(self.log_mean)(theta, data)
        pm.Deterministic("expected_cases", pm.math.exp(log_mean), dims="cell")
        observe_counts(log_mean, theta.get("overdispersion"), data)

    def parameters(self, theta: Variables, central_age: Array) -> dict[str, Array]:
        """r, p, q. They lie on a curved ridge; the three that are sampled are near Gaussian."""
        p = -theta["promotion"]
        q = -p * jnp.exp(p * theta["sojourn_time"])
        r = theta["central_rate"] / PER / tsce.hazard(central_age, 1.0, p, q)
        return {"r": r, "p": p, "q": q}

    def hazard(self, theta: Variables, data: Variables) -> Array:
        """Incidence per 100,000 by exact age, in the reference period and cohort."""
        return PER * tsce.hazard(data["ages"], **self.parameters(theta, data["central_age"]))

    def log_mean(self, theta: Variables, data: Variables) -> Array:
        """The log of each cell's expected count (Brouwer 2016, eq. 10)."""
        rates = self.parameters(theta, data["central_age"])
        slopes = [theta[f"{axis}_slope"] for axis in self.axes]
        effect = jnp.concatenate(slopes) @ data["effect_basis"] if slopes else 0.0
        start, end = data["group_start"], data["group_end"]
        if self.on == "r":
            # The rate factorises, so the hazard is needed once an age group, not once a cell.
            log_rate = by_cell(jnp.log(tsce.mean_hazard(start, end, **rates)), data) + effect
        else:
            rates[self.on] = rates[self.on] * jnp.exp(effect)
            log_rate = jnp.log(tsce.mean_hazard(by_cell(start, data), by_cell(end, data), **rates))
        return log_rate + data["log_person_years"]


def by_cell(by_age_group: Array, data: Variables) -> Array:
    """Each cell's value. In a full grid that is a broadcast, whose gradient needs no scatter."""
    if "group" in data:
        return by_age_group[data["group"]]
    return jnp.repeat(by_age_group, len(data["log_person_years"]) // len(by_age_group))


def build(table: RegistryTable, options: CancerOptions) -> tuple[Problem, Layout]:
    """The inference problem for one table."""
    cells = table.cells
    if not cells.cases.sum() > 0:
        raise InputError(f"{table.title}: there are no cases to fit. Check the stratum and ages.")
    layout = lay_out(cells, options, hazard_size=3)
    groups, group = np.unique(
        cells[["age_start", "age_end"]].to_numpy(float), axis=0, return_inverse=True
    )
    ages = np.arange(max(np.ceil(groups.min()), 1), groups.max() + 1)
    data = count_data(cells) | {
        "log_person_years": np.log(cells.person_years.to_numpy(float)),
        "group_start": groups[:, 0],
        "group_end": groups[:, 1],
        "central_age": np.array((groups.min() + groups.max()) / 2),
        "ages": ages,
    }
    if np.ptp(np.bincount(group.ravel())) > 0:
        data["group"] = group.ravel().astype(np.int32)
    if layout.splines:
        points = midpoints(cells)
        bases = [spline.basis(points[axis]) for axis, spline in layout.splines.items()]
        data["effect_basis"] = np.ascontiguousarray(np.hstack(bases).T)
    coords = {"cell": cell_labels(cells), "age": ages}
    coords |= {f"{axis}_span": knot_spans(spline) for axis, spline in layout.splines.items()}
    problem = Problem(
        CancerStructure(options.axes, options.on if options.axes else "r"),
        overridden(options.default_unknowns(), options.priors),
        data,
        coords,
        _equations(options, layout),
        start={"central_rate": PER * cells.cases.sum() / cells.person_years.sum()},
    )
    return problem, layout


def _equations(options: CancerOptions, layout: Layout) -> str:
    lines = [
        "cases ~ Poisson(mean)"
        if options.likelihood == "poisson"
        else "cases ~ NegativeBinomial(mean, variance = mean + (overdispersion mean)^2)",
        "mean = person_years (H(age_end) - H(age_start)) / (age_end - age_start)",
        "H(t) = r log[(q exp(-p t) - p exp(-q t)) / (q - p)]",
    ]
    if layout.splines:
        effects = " + ".join(f"{axis}_effect" for axis in layout.splines)
        lines.append(f"{options.on} is multiplied by exp({effects})")
    lines += [
        f"{axis}_effect: natural cubic spline, {each.df} df, 0 at {each.reference:g}"
        for axis, each in layout.splines.items()
    ]
    return "\n".join(lines)
