"""The choices that define a cancer model, and its default priors."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ...data.errors import InputError
from ..options import BadKey, Options
from ..priors import POSITIVE, Prior, Unknown, overridden

_CENTRAL = Unknown(
    "central_rate",
    Prior.parse("lognormal(median=10, sigma=2.5)"),
    "incidence per 100,000 at the table's middle age, in the reference period and cohort",
    POSITIVE,
)
_PROMOTION = Unknown(
    "promotion",
    Prior.parse("lognormal(median=0.15, sigma=0.7)"),
    "-p, the net growth of initiated cells, per year",
    POSITIVE,
)
_SOJOURN = Unknown(
    "sojourn_time", Prior.parse("normal(50, 25)"), "years from initiation to cancer, log(-p/q) / -p"
)
_OVERDISPERSION = Unknown(
    "overdispersion",
    Prior.parse("halfnormal(0.3)"),
    "relative scatter of cells' rates beyond Poisson noise",
    POSITIVE,
)
# A change in p acts through the exponent p x age, so it must be smaller for the same effect.
_SLOPE_SD = {"r": 0.05, "p": 0.01, "q": 0.05}


class CancerOptions(Options):
    """A hazard, the effects on it, a likelihood, and priors that replace the defaults."""

    hazard: Literal["tsce"] = "tsce"
    effects: Literal["both", "period", "cohort", "none"] = "both"
    on: Literal["r", "p", "q"] = "r"
    likelihood: Literal["negbin", "poisson"] = "negbin"
    period_df: int = Field(default=5, ge=1, le=50)
    cohort_df: int = Field(default=8, ge=1, le=50)
    period_reference: float | None = None
    cohort_reference: float | None = None
    priors: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _known_priors(self) -> Self:
        for name, text in self.priors.items():
            try:
                overridden(self.default_unknowns(), {name: text})
            except InputError as error:
                raise BadKey(("priors", name), str(error)) from None
        return self

    @property
    def axes(self) -> tuple[str, ...]:
        """The time scales that have an effect."""
        return {"both": ("period", "cohort"), "none": ()}.get(self.effects, (self.effects,))

    def default_unknowns(self) -> list[Unknown]:
        slopes = [
            Unknown(
                f"{axis}_slope",
                Prior("normal", (0, _SLOPE_SD[self.on])),
                f"yearly change in the log {axis} effect between neighbouring knots",
                dim=f"{axis}_span",
            )
            for axis in self.axes
        ]
        extra = [_OVERDISPERSION] if self.likelihood == "negbin" else []
        return [_CENTRAL, _PROMOTION, _SOJOURN, *slopes, *extra]
