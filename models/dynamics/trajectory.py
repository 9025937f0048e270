"""Trajectories by adaptive Runge-Kutta integration."""

import diffrax
import jax.numpy as jnp
from jax import Array

from ..arrays import Numeric
from .system import System

MAX_STEPS = 100_000


def trajectory(system: System, start: Array, years: Numeric, tolerance: float = 1e-8) -> Array:
    """The state at each of `years`, from `start` at year 0. NaN if the solver fails."""
    years = jnp.asarray(years, float)
    solution = diffrax.diffeqsolve(
        diffrax.ODETerm(lambda t, y, args: system.derivative(jnp.asarray(y))),
        diffrax.Tsit5(),
        t0=0.0,
        t1=years[-1],
        dt0=0.05,
        y0=start,
        saveat=diffrax.SaveAt(ts=years),
        stepsize_controller=diffrax.PIDController(rtol=tolerance, atol=tolerance * 1e-4),
        adjoint=diffrax.ForwardMode(),
        max_steps=MAX_STEPS,
        throw=False,
    )
    states = jnp.maximum(jnp.asarray(solution.ys), 0)
    return jnp.where(solution.result == diffrax.RESULTS.successful, states, jnp.nan)
