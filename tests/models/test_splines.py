import numpy as np
import pytest

from hpvfit.models import Spline

SPLINE = Spline(1900, 1980, df=4, reference=1930)


def test_spans_the_natural_cubic_splines():
    """Against the truncated power basis (Hastie, Tibshirani and Friedman, eq. 5.4-5.5)."""
    x, knots = np.linspace(1880, 2000, 200), SPLINE.knots

    def d(k):
        cubes = np.maximum(x - knots[k], 0) ** 3 - np.maximum(x - knots[-1], 0) ** 3
        return cubes / (knots[-1] - knots[k])

    textbook = np.column_stack([x, *(d(k) - d(3) for k in range(3))])
    ours = np.column_stack([np.ones_like(x), SPLINE.basis(x)])
    assert ours @ np.linalg.lstsq(ours, textbook)[0] == pytest.approx(textbook, abs=1e-7)


def test_coefficients_are_slopes_between_knots_and_the_reference_is_zero():
    slopes = np.array([0.01, -0.02, 0.0, 0.05])
    assert np.diff(SPLINE.basis(SPLINE.knots) @ slopes) / 20 == pytest.approx(slopes)
    assert SPLINE.basis([1930]) @ slopes == pytest.approx(0)
