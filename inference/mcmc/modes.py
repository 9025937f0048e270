"""Find the peaks of a log density by trust-region Newton, with the curvature at each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]  # A log density and its gradient.

MAX_ITERATIONS = 200


@dataclass(frozen=True, eq=False)
class Mode:
    """A peak. `root @ root.T` is the covariance of the Gaussian that fits it.

    It is `proper` if the search stopped at a point where the density curves down on every side.
    """

    position: np.ndarray
    height: float
    root: np.ndarray
    proper: bool

    @property
    def log_mass(self) -> float:
        return self.height + np.linalg.slogdet(self.root)[1]

    def distance(self, position: np.ndarray) -> float:
        """How many standard deviations away `position` is."""
        return float(np.linalg.norm(np.linalg.solve(self.root, position - self.position)))


def find_modes(objective: Objective, starts: np.ndarray, scale: np.ndarray) -> list[Mode]:
    """The distinct peaks reached from the rows of `starts`, highest first.

    `scale` is each coordinate's rough range. Starts where the density is zero are passed over.
    """
    peaks = [_climb(objective, x, scale) for x in starts if np.isfinite(objective(x)[0])]
    modes: list[Mode] = []
    for peak in sorted(peaks, key=lambda peak: -peak.height):
        if all(mode.distance(peak.position) > 1 for mode in modes):
            modes.append(peak)
    return modes


def _climb(objective: Objective, start: np.ndarray, scale: np.ndarray) -> Mode:
    axes = np.diag(scale)

    def loss(z: np.ndarray) -> tuple[float, np.ndarray]:
        height, gradient = objective(start + scale * z)
        if not (np.isfinite(height) and np.isfinite(gradient).all()):
            return np.inf, np.zeros_like(z)
        return -height, -scale * gradient

    result = optimize.minimize(
        loss,
        np.zeros_like(start),
        jac=True,
        hess=lambda z: _curvature(objective, start + scale * z, axes, 1e-6),
        method="trust-exact",
        options={"gtol": 1e-5, "maxiter": MAX_ITERATIONS, "max_trust_radius": 10},
    )
    position = start + scale * result.x
    # A second pass, along the axes that the first one finds, resolves a narrow ridge.
    values = np.ones_like(start)
    for step in (1e-6, 1e-3):
        values, vectors = np.linalg.eigh(_curvature(objective, position, axes, step))
        axes = axes @ vectors / np.sqrt(np.maximum(np.abs(values), 1e-4))
    steps_left = np.linalg.norm(axes.T @ objective(position)[1])
    return Mode(position, -result.fun, axes, bool(values.min() > 1e-3 and steps_left < 0.01))


def _curvature(objective: Objective, x: np.ndarray, axes: np.ndarray, step: float) -> np.ndarray:
    """Minus the Hessian along the columns of `axes`, by central differences of exact gradients.

    That takes milliseconds, where compiling an exact Hessian takes seconds.
    """
    rows = [objective(x - step * axis)[1] - objective(x + step * axis)[1] for axis in axes.T]
    matrix = np.clip(np.nan_to_num(np.array(rows)), -1e100, 1e100) @ axes / (2 * step)
    return (matrix + matrix.T) / 2
