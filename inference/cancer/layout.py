"""Where a table's cells lie in age, period and cohort, and the splines that it can support."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ...data.errors import InputError
from ...models.splines import Spline
from .options import CancerOptions


def midpoints(cells: pd.DataFrame) -> dict[str, np.ndarray]:
    """Each cell's mid-age, its mid-year (period), and their difference (cohort)."""
    age = (cells.age_start + cells.age_end).to_numpy(float) / 2
    period = (cells.year_start + cells.year_end).to_numpy(float) / 2
    return {"age": age, "period": period, "cohort": period - age}


def cell_labels(cells: pd.DataFrame) -> list[str]:
    """Such as "40-44 in 1975-1979", inclusive as people write them."""
    return [
        f"{span(a, b)} in {span(c, d)}"
        for a, b, c, d in cells[["age_start", "age_end", "year_start", "year_end"]].to_numpy()
    ]


def span(start: float, end: float) -> str:
    return f"{start:g}" if end - start == 1 else f"{start:g}-{end - 1:g}"


def knot_spans(spline: Spline) -> list[str]:
    """A label for each coefficient: the two knots that its slope lies between."""
    knots = spline.knots.round(1)
    return [f"{a:g}-{b:g}" for a, b in pairwise(knots)]


@dataclass(frozen=True)
class Layout:
    """The spline of each time scale that has an effect, and notes on any that were cut down.

    `age` is the free age curve's, if there is one. In an `aliased` model the period's slopes sum
    to 0, so that the last is not a parameter.
    """

    splines: dict[str, Spline]
    age: Spline | None
    aliased: bool
    references: dict[str, float]
    notes: list[str]

    def basis(self, axis: str, x: np.ndarray) -> np.ndarray:
        basis = self.splines[axis].basis(x)
        return basis[:, :-1] - basis[:, -1:] if self.aliased and axis == "period" else basis

    def spans(self, axis: str) -> list[str]:
        spans = knot_spans(self.splines[axis])
        return spans[:-1] if self.aliased and axis == "period" else spans


def lay_out(cells: pd.DataFrame, options: CancerOptions) -> Layout:
    """Splines with the degrees of freedom asked for, or as many as the table can determine."""
    points = midpoints(cells)
    if len(np.unique(points["age"])) < 3:
        raise InputError("an age curve needs three age groups or more. Widen the range of ages.")
    if len(np.unique(points["period"])) == 1 and options.axes:
        raise InputError(
            "the table has one period, so period and cohort cannot be told from age. "
            "Use --effects none, or add years."
        )
    axes = ["age"] * (options.hazard == "spline") + list(options.axes)
    asked = {axis: getattr(options, f"{axis}_df") for axis in axes}
    df = {axis: supported_df(points[axis], asked[axis]) for axis in axes}
    while df and max(df.values()) > 1 and 3 + sum(df.values()) > 0.75 * len(cells):
        df[max(df, key=df.__getitem__)] -= 1
    notes = [
        f"The table is small, so the {axis} spline has {df[axis]} degrees of freedom, not {wanted}."
        for axis, wanted in asked.items()
        if df[axis] < wanted
    ]
    references = {
        axis: spline_over(points[axis], 1, getattr(options, f"{axis}_reference"), axis).reference
        for axis in ("period", "cohort")
    }
    splines = {axis: spline_over(points[axis], df[axis], references.get(axis)) for axis in axes}
    if options.aliased and df["period"] == 1:
        del splines["period"]  # A straight period effect is all drift, which the cohorts carry.
    age = splines.pop("age", None)
    return Layout(splines, age, options.aliased, references, notes)


def spline_over(x: np.ndarray, df: int, reference: float | None = None, axis: str = "") -> Spline:
    """A spline from the least to the greatest of `x`, zero at the middle unless told otherwise."""
    first, last = float(x.min()), float(x.max())
    if reference is not None and not first - 5 <= reference <= last + 5:
        raise InputError(
            f"the {axis} reference {reference:g} is outside the table's range, "
            f"{first:g} to {last:g}. Choose one inside it."
        )
    return Spline(first, last, df, (first + last) / 2 if reference is None else reference)


def supported_df(x: np.ndarray, wanted: int) -> int:
    """The most degrees of freedom, up to `wanted`, that values at `x` determine."""
    x = np.unique(x)
    for df in range(min(wanted, len(x) - 1), 1, -1):
        design = np.column_stack([np.ones(len(x)), spline_over(x, df).basis(x)])
        if np.linalg.cond(design) < 1e6:
            return df
    return 1
