"""Where to look for a problem's modes, and where its chains start."""

import hashlib

import numpy as np

from ...data.errors import InputError
from .density import Data, Density, Function
from .modes import Mode, Objective, find_modes
from .problem import Problem

STARTS = 6


def generator(problem: Problem, seed: int) -> np.random.Generator:
    """Random numbers from the seed and the data.

    Two fits with one seed must not share them: their draws would be correlated, and contrasts
    between them too narrow.
    """
    digest = hashlib.sha256(repr(problem).encode())
    for value in problem.data.values():
        digest.update(np.ascontiguousarray(value, np.float32).tobytes())
    return np.random.default_rng([seed, int.from_bytes(digest.digest()[:8])])


def as_objective(gradient: Function, data: Data) -> Objective:
    def objective(x: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = gradient(x, data)  # pyright: ignore[reportArgumentType]
        return float(value), np.asarray(slope)

    return objective


def search(
    problem: Problem, density: Density, objective: Objective, rng: np.random.Generator
) -> list[Mode]:
    """Modes reached from the first guess, and from points halfway between it and prior draws."""
    guess = {
        each.name: np.full(
            (1, *problem.shape(each)), problem.start.get(each.name, each.prior.scipy().median())
        )
        for each in problem.unknowns
    }
    spread = density.positions(problem.prior_draws(100, rng))
    first = density.positions(guess)[0]
    first = np.where(np.isfinite(first), first, np.median(spread, axis=0))
    starts = [first, *(first + (spread - np.median(spread, axis=0)) / 2)]
    usable = (start for start in starts if np.isfinite(objective(start)[0]))
    chosen = np.array([start for _, start in zip(range(STARTS), usable, strict=False)])
    quartiles = np.quantile(spread, [0.25, 0.75], axis=0)
    modes = find_modes(objective, chosen, quartiles[1] - quartiles[0])
    if not modes:
        raise InputError(
            "the model gives these data zero probability at every starting point tried. "
            "Check the units of the data, and widen the priors."
        )
    return modes


def overdispersed(
    modes: list[Mode], chains: int, objective: Objective, rng: np.random.Generator
) -> np.ndarray:
    """A start for each chain, the modes taken in turn, at twice the posterior's spread."""
    starts = []
    for chain in range(chains):
        mode = modes[chain % len(modes)]
        offset = 2 * mode.root @ rng.standard_normal(len(mode.position))
        # Pull in a start that has left a curved ridge: it would spend its warm-up coming back.
        while not objective(mode.position + offset)[0] > mode.height - 10 * (len(offset) + 5):
            offset /= 2
        starts.append(mode.position + offset)
    return np.array(starts)
