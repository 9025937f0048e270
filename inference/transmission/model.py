"""The calibration model: a transmission model's equilibrium, observed by surveys."""

import itertools
from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
import pymc as pm
from jax import Array
from scipy import stats

from ...models.dynamics.equilibrium import equilibrium
from ...models.dynamics.reproduction import reproduction_number
from ...models.dynamics.system import System
from ...models.flows import CompartmentModel
from ..likelihoods import observe_proportions, proportion_data
from ..mcmc.problem import Problem, Variables, wrap_jax
from ..options import BadKey
from .ensemble import Ensemble, as_arrays
from .options import TransmissionOptions
from .targets import with_estimates

_PRIOR_TAIL = 0.0005


@dataclass(frozen=True)
class TransmissionStructure:
    model: CompartmentModel
    quantities: tuple[str, ...]

    def define(self, theta: Variables, data: Variables) -> None:
        values = {k: theta[k] if k in theta else data[k] for k in self.model.parameters}
        for name, value in wrap_jax(self.derived)(values).items():
            pm.Deterministic(name, value)
        fitted = pm.Deterministic("fitted", wrap_jax(self.fitted)(values), dims="target")
        observe_proportions(fitted, data)

    def fitted(self, values: Variables) -> Array:
        system = System(self.model, values)
        outputs = system.outputs(equilibrium(system))
        return jnp.stack([outputs[name] for name in self.quantities])

    def derived(self, values: Variables) -> dict[str, Array]:
        system = System(self.model, values)
        r0 = reproduction_number(system.uncontrolled())
        return {"r0": r0, **system.outputs(equilibrium(system))}


def transmission_model(options: TransmissionOptions) -> Problem:
    """The model, unfitted. Print it to see its priors, or call `.pymc()` for the `pm.Model`."""
    targets, unknowns = with_estimates(options).targets, options.unknowns()
    estimated = {unknown.name for unknown in unknowns}
    data = as_arrays({k: v for k, v in options.values().items() if k not in estimated})
    data |= proportion_data(
        np.array([target.value for target in targets]),
        np.array([target.effective_n for target in targets]),
    )
    quantities = tuple(target.quantity for target in targets)
    labels = [
        f"{name} ({quantities[: i + 1].count(name)})" if quantities.count(name) > 1 else name
        for i, name in enumerate(quantities)
    ]
    observed = "effective_n estimate ~ Binomial(effective_n, the output at equilibrium)"
    return Problem(
        TransmissionStructure(options.definition, quantities),
        unknowns,
        data,
        {"target": labels},
        f"{options.definition.equations}\n{observed}".strip(),
        target_accept=0.95,  # A few targets pin many parameters to a thin, curved sheet.
    )


def refuse_unreachable(problem: Problem, options: TransmissionOptions) -> None:
    """Stop if a target lies beyond all that the model gives within its priors' 99.9% ranges."""
    count = len(problem.unknowns)
    corners = list(itertools.islice(itertools.product([0, 1], repeat=count), 1024))
    unit = np.vstack([corners, np.random.default_rng(0).random((1000, count))])
    levels = _PRIOR_TAIL + (1 - 2 * _PRIOR_TAIL) * unit
    values = {u.name: u.prior.scipy().ppf(levels[:, i]) for i, u in enumerate(problem.unknowns)}
    _, outputs = Ensemble(options.definition, options.values(), values).equilibrium()
    fitted = np.column_stack([outputs[target.quantity] for target in options.targets])
    if np.isnan(fitted).all():
        raise BadKey(("set",), "the model has no equilibrium here. Check for a rate of 0.")
    for i, target in enumerate(options.targets):
        n, least, most = target.effective_n, np.nanmin(fitted[:, i]), np.nanmax(fitted[:, i])
        positives = n * target.value
        low, high = stats.beta.ppf([0.001, 0.999], positives + 0.5, n - positives + 0.5)
        if (low > most and target.value > most) or (high < least):
            raise BadKey(
                ("targets", i, "estimate"),
                f"the model cannot reach {target.quantity} = {target.value:g}: within the "
                f"priors it gives {least:.3g} to {most:.3g}. Check that the estimate is a "
                "proportion, then widen the priors or calibrate more parameters.",
            )
