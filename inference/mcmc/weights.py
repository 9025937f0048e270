"""Which peaks matter: by Laplace's approximation before sampling, and by the draws after it."""

import math
from typing import Any

import numpy as np

from .modes import Mode

NOTABLE, NEGLIGIBLE = 0.02, 1e-4  # A mode's mass, against the heaviest's.
_FAR_BELOW = 10  # In log density.


def weighty(peaks: list[Mode], share: float) -> list[Mode]:
    """Of peaks sorted by height, those with `share` of the heaviest's mass, heaviest first."""
    proper = sorted((m for m in peaks if m.proper), key=lambda m: -m.log_mass)
    if not proper or proper[0].height < peaks[0].height - _FAR_BELOW:
        proper = peaks[:1]
    return _distinct([m for m in proper if m.log_mass - proper[0].log_mass > math.log(share)])


def with_unweighed(modes: list[Mode], peaks: list[Mode]) -> list[Mode]:
    """`modes`, then the high peaks that have no Gaussian shape, and so no known mass."""
    others = [m for m in peaks if not m.proper and m.height > peaks[0].height - _FAR_BELOW / 2]
    return _distinct([*modes, *others])


def _distinct(modes: list[Mode]) -> list[Mode]:
    """A folded scale has a mirror image of equal height: the same mode on the natural scale."""
    kept: list[Mode] = []
    for mode in modes:
        if all(abs(mode.height - other.height) >= 1e-4 for other in kept):
            kept.append(mode)
    return kept


def visits(peaks: list[Mode], draws: np.ndarray, folded: np.ndarray) -> dict[str, Any]:
    """For run.json: how many modes hold notable shares of the draws, and which were left out.

    A draw belongs to the mode whose Gaussian makes it likeliest.
    """
    modes, notable = weighty(peaks, NEGLIGIBLE), weighty(peaks, NOTABLE)
    scores = []
    for mode in modes:
        mirrored = np.where(folded, np.copysign(draws, mode.position), draws)
        z = np.linalg.solve(mode.root, (mirrored - mode.position).T)
        scores.append(mode.height - (z**2).sum(axis=0) / 2)
    counts = np.bincount(np.argmax(scores, axis=0), minlength=len(modes))
    seen = [mode for mode, count in zip(modes, counts, strict=True) if count]
    missed = sum(mode not in seen for mode in notable)
    return {
        "modes": int((counts >= NOTABLE * counts.max()).sum()),
        "missed_modes": missed,
        "higher_peak": bool(not missed and peaks[0].height > max(m.height for m in seen) + 1),
    }
