"""Reproduction numbers from the next-generation matrix (Brouwer 2015, section 2.1.1)."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ..flows import Flow, Infection
from ..linear import solve
from .equilibrium import disease_free
from .system import System


def next_generation_matrix(system: System) -> Array:
    """F V^-1 over the infected states. Only new infections of uninfected people are in F."""
    free = disease_free(system)
    block = np.ix_(system.infected, system.infected)

    def is_new(flow: Flow) -> bool:
        return isinstance(flow, Infection) and flow.source not in system.model.infected

    new = jax.jacfwd(lambda y: system.derivative(y, keep=is_new))(free)[block]
    moves = new - jax.jacfwd(system.derivative)(free)[block]
    return solve(moves.T, new.T).T


def spectral_radius(matrix: Array) -> Array:
    """The Perron root of a non-negative matrix.

    A high power of the shifted matrix is the projection on the leading eigenvector. Unlike
    `eigvals`, it has a finite derivative when other eigenvalues coincide, as zeros here do.
    """
    fixed = jnp.abs(jax.lax.stop_gradient(matrix))
    shifted = fixed + (fixed.max() + 1e-30) * jnp.eye(len(matrix))

    def square(_: int, power: Array) -> Array:
        power = power / jnp.trace(power)
        return power @ power

    projection = jax.lax.fori_loop(0, 40, square, shifted)
    return jnp.trace(projection @ matrix) / jnp.trace(projection)


def reproduction_number(system: System) -> Array:
    """The control reproduction number, per generation. It is R0 of `system.uncontrolled()`."""
    return spectral_radius(next_generation_matrix(system))


def target_number(matrix: np.ndarray, targeted: np.ndarray) -> float | None:
    """The target reproduction number of the entries of K that `targeted` marks (eq. 2.7).

    None if the other entries sustain infection by themselves, so that it is undefined.
    """
    rest = np.where(targeted, 0, matrix)
    if np.abs(np.linalg.eigvals(rest)).max() >= 1:
        return None
    cycles = np.where(targeted, matrix, 0) @ np.linalg.inv(np.eye(len(matrix)) - rest)
    return float(np.abs(np.linalg.eigvals(cycles)).max())
