"""Move the few unknowns that bend an age curve by jumps, which need no gradient.

Their posterior can have separate modes, walls and spikes, where NUTS is stuck or diverges. In so
few dimensions, a mixture of Gaussians proposes good points anywhere.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from .modes import Mode

CANDIDATES = 8
_AT_MODES, _AT_PRIOR, _AT_DRAWS = 4, 6, 14  # Components. Those as wide as the prior reach any mode.


class Proposal(NamedTuple):
    """An equal mixture of Gaussians over the coordinates that the rows of `picker` select."""

    picker: np.ndarray
    means: np.ndarray
    roots: np.ndarray
    inverse_roots: np.ndarray
    log_volumes: np.ndarray


def proposal_for(
    moving: np.ndarray, modes: Sequence[Mode], prior: np.ndarray, draws: np.ndarray | None
) -> Proposal:
    """From the modes, and from positions drawn from the `prior` and, if any, by the chains."""
    picker = np.eye(len(moving))[moving]
    parts = [(prior.mean(axis=0)[moving], np.diag(1.5 * prior.var(axis=0)[moving]))] * _AT_PRIOR
    parts += [] if draws is None else _neighbourhoods(draws[:, moving])
    for i in range(_AT_MODES + _AT_PRIOR + _AT_DRAWS - len(parts)):
        mode = modes[i % len(modes)]
        parts.append((mode.position[moving], 2 * mode.root[moving] @ mode.root[moving].T))
    means, spreads = map(np.array, zip(*parts, strict=True))
    roots = np.linalg.cholesky(spreads + 1e-10 * parts[0][1])
    return Proposal(picker, means, roots, np.linalg.inv(roots), np.linalg.slogdet(roots)[1])


def _neighbourhoods(draws: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Around evenly spaced draws, the mean and widened covariance of the nearest eighth."""
    scaled, parts = draws / (draws.std(axis=0) + 1e-12), []
    for point in scaled[np.linspace(0, len(draws) - 1, _AT_DRAWS).astype(int)]:
        near = draws[np.argsort(((scaled - point) ** 2).sum(axis=1))[: len(draws) // 8 + 2]]
        parts.append((near.mean(axis=0), 3 * np.atleast_2d(np.cov(near.T))))
    return parts


def jumped(
    key: Array, position: Array, log_density: Callable[[Array], Array], proposal: Proposal
) -> Array:
    """One of `position` and some candidates, chosen by importance weight.

    That leaves the density invariant, whatever the proposal (iterated sampling importance
    resampling: Andrieu, Lee and Vihola 2018).
    """
    picker, means, roots, inverse_roots, log_volumes = map(jnp.asarray, proposal)
    keys = jax.random.split(key, 3)
    which = jax.nn.one_hot(jax.random.randint(keys[0], (CANDIDATES,), 0, len(means)), len(means))
    noise = jax.random.normal(keys[1], (CANDIDATES, len(picker)))
    drawn = which @ means + jnp.einsum("ck,kij,cj->ci", which, roots, noise)
    values = jnp.vstack([picker @ position, drawn])
    candidates = position[None] + (values - values[:1]) @ picker
    distances = jnp.einsum("kij,ckj->cki", inverse_roots, values[:, None] - means[None])
    proposed = jax.nn.logsumexp(-(distances**2).sum(axis=-1) / 2 - log_volumes[None], axis=1)
    weights = jax.lax.map(log_density, candidates) - proposed
    weights = jnp.where(jnp.isnan(weights), -jnp.inf, weights)
    return candidates[jax.random.categorical(keys[2], weights)]
