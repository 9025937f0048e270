"""BlackJAX's NUTS, wholly inside XLA, with a dense metric that the chains learn together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import blackjax
import jax
import jax.numpy as jnp
import numpy as np
from blackjax.adaptation.step_size import DualAveragingAdaptationState, dual_averaging_adaptation
from jax import Array

from .batches import in_threads
from .density import Data, Density

BLOCK = 250  # Draws in one call of the compiled kernel.
MAX_DOUBLINGS = 10
STATISTICS = {
    "lp": float,
    "energy": float,
    "acceptance_rate": float,
    "tree_depth": int,
    "n_steps": int,
    "diverging": bool,
}
Draws = tuple[np.ndarray, dict[str, np.ndarray]]


@lru_cache(maxsize=32)
def _kernel(density: Density) -> Callable[..., Any]:
    """One function for warm-up and for sampling, so that it compiles once."""
    transition = blackjax.nuts.build_kernel()

    def run(
        seed: Array, origin: Array, root: Array, data: Data, tuner: Any, plan: dict[str, Array]
    ) -> tuple[Array, Any]:
        # With x = origin + root z, the metric in z is the identity.
        def log_density(z: Array) -> Array:
            value = density.log_posterior(origin + root @ z, data)
            return jnp.where(jnp.isnan(value), -jnp.inf, value)

        _, tune, _ = dual_averaging_adaptation(plan["target"])  # pyright: ignore[reportArgumentType]
        unit = jnp.ones(density.size)

        def step(i: Array, carry: tuple[Any, Any, Array]) -> tuple[Any, Any, Array]:
            state, tuner, rows = carry
            key = jax.random.fold_in(jax.random.wrap_key_data(seed), i)
            size = jnp.where(plan["tune"], jnp.exp(tuner.log_step_size), plan["step_size"])
            state, info = transition(key, state, log_density, size, unit, MAX_DOUBLINGS)
            before = rows[i // plan["thin"]]
            statistics = [
                state.logdensity,
                info.energy,
                info.acceptance_rate,
                info.num_trajectory_expansions,
                info.num_integration_steps + before[-2],
                info.is_divergent + before[-1],  # Thinning must not hide a divergence.
            ]
            row = jnp.hstack([state.position, state.logdensity_grad, *statistics])
            return state, tune(tuner, info.acceptance_rate), rows.at[i // plan["thin"]].set(row)

        rows = jnp.zeros((BLOCK, 2 * density.size + len(STATISTICS)))
        start = (blackjax.nuts.init(0 * unit, log_density), tuner, rows)
        _, tuner, rows = jax.lax.fori_loop(0, plan["count"] * plan["thin"], step, start)
        return rows, tuner

    return jax.jit(run)


@dataclass
class Chains:
    """Chains at their current positions (one a row), with a shared metric and step size."""

    density: Density
    data: Data
    positions: np.ndarray
    root: np.ndarray
    rng: np.random.Generator
    step_size: float = 0.5

    def compile(self) -> None:
        self._block(self.positions[0], np.zeros(2, np.uint32), self._tuner(), 0, 1, None)

    def warm_up(self, windows: Sequence[int], target: float) -> None:
        """Tune the step size in every window, and the metric after all but the first and last."""
        for number, length in enumerate(windows):
            z, gradients, _ = self._advance(length, 1, target)
            if 0 < number < len(windows) - 1:
                self.root = self.root @ _correction(z, gradients)

    def draw(self, count: int, thin: int, report: Callable[[float], None]) -> Draws:
        """Positions shaped (chain, draw, size), and the sampler's statistics."""
        origins = self.positions
        z, _, statistics = self._advance(count, thin, None, report)
        columns = enumerate(STATISTICS.items())
        named = {name: statistics[..., i].astype(kind) for i, (name, kind) in columns}
        named["step_size"] = np.full(z.shape[:2], self.step_size)
        return origins[:, None] + z @ self.root.T, named

    def _advance(
        self,
        count: int,
        thin: int,
        target: float | None,
        report: Callable[[float], None] = lambda share: None,
    ) -> list[np.ndarray]:
        """Whitened moves from the current positions, their gradients, and statistics."""
        size, chains = self.density.size, len(self.positions)
        lengths = [min(BLOCK, count - done) for done in range(0, count, BLOCK)]
        seeds = self.rng.integers(2**32, size=(len(lengths), chains, 2), dtype=np.uint32)
        moved, tuners, blocks = np.zeros((chains, size)), [self._tuner()] * chains, []

        def advance(job: tuple[int, int]) -> np.ndarray:
            block, chain = job
            origin = self.positions[chain] + self.root @ moved[chain]
            rows, tuners[chain] = self._block(
                origin, seeds[block, chain], tuners[chain], lengths[block], thin, target
            )
            rows[:, :size] += moved[chain]
            moved[chain] = rows[-1, :size]
            return rows

        for block in range(len(lengths)):
            blocks.append(in_threads(advance, [(block, chain) for chain in range(chains)]))
            report((block + 1) / len(lengths))
        self.positions = self.positions + moved @ self.root.T
        if target is not None:
            self.step_size = float(np.exp(np.mean([each.log_step_size_avg for each in tuners])))
        return np.split(np.concatenate(blocks, axis=1), [size, 2 * size], axis=-1)

    def _tuner(self) -> Any:
        log_step = np.log(self.step_size)
        state: Any = DualAveragingAdaptationState
        return state(log_step, log_step, np.int64(1), np.float64(0), log_step + np.log(2))

    def _block(
        self,
        origin: np.ndarray,
        seed: np.ndarray,
        tuner: Any,
        count: int,
        thin: int,
        target: float | None,
    ) -> tuple[np.ndarray, Any]:
        plan = {
            "count": count,
            "thin": thin,
            "tune": target is not None,
            "target": target or 0.0,
            "step_size": self.step_size,
        }
        result = _kernel(self.density)(seed, origin, self.root, self.data, tuner, plan)
        rows, tuner = jax.device_get(result)
        return rows[:count].copy(), tuner


def _correction(z: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    """A root of the geometric mean of cov(z) and cov(gradient)^-1.

    For a Gaussian that is the exact covariance from any few draws (Seyboldt's estimate, as in
    nutpie), so a short window cannot spoil a metric that was right already.
    """

    def covariance(values: np.ndarray) -> np.ndarray:
        centred = (values - values.mean(axis=1, keepdims=True)).reshape(-1, values.shape[-1])
        return centred.T @ centred + 5 * np.eye(values.shape[-1])

    def power(matrix: np.ndarray, exponent: float) -> np.ndarray:
        values, vectors = np.linalg.eigh(matrix)
        return vectors * np.maximum(values, 1e-12) ** exponent @ vectors.T

    of_gradients = covariance(gradients)
    half = power(of_gradients, 0.5)
    return power(of_gradients, -0.5) @ power(half @ covariance(z) @ half, 0.25)


def halved(earlier: Draws, later: Draws) -> Draws:
    """Every second draw of two runs of the same chains, end to end. No divergence is lost."""
    x, statistics = jax.tree.map(lambda *parts: np.concatenate(parts, axis=1), earlier, later)
    kept = {name: values[:, 1::2] for name, values in statistics.items()}
    for name in ("n_steps", "diverging"):
        kept[name] = kept[name] + statistics[name][:, ::2]
    return x[:, 1::2], kept
