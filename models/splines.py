"""Natural cubic splines for age, period and cohort effects."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from .arrays import Numeric


@dataclass(frozen=True)
class Spline:
    """A natural cubic spline with `df` + 1 equally spaced knots, zero at `reference`.

    Coefficient j is the mean slope between knots j and j + 1, so that a prior on it is a prior
    on a yearly trend. Beyond the outer knots the spline is a straight line.
    """

    first: float
    last: float
    df: int
    reference: float

    @property
    def knots(self) -> np.ndarray:
        return np.linspace(self.first, self.last, self.df + 1)

    def basis(self, x: Numeric) -> np.ndarray:
        """The matrix, len(x) by df, that takes coefficients to the spline's values."""
        spacing = (self.last - self.first) / self.df
        at_knots = spacing * np.tri(self.df + 1, self.df, k=-1)
        curve = CubicSpline(self.knots, at_knots, bc_type="natural")
        points = np.append(np.asarray(x, dtype=float), self.reference)
        inside = np.clip(points, self.first, self.last)
        values = curve(inside) + (points - inside)[:, None] * curve(inside, 1)
        return values[:-1] - values[-1]
