"""NHANES microdata, cycles C (2003-04) to I (2015-16), and design-based estimates from them."""

from .estimates import concurrence, coverage, partners, prevalence, relative_risk
from .sample import Subgroup
from .survey import Survey

__all__ = [
    "Subgroup",
    "Survey",
    "concurrence",
    "coverage",
    "partners",
    "prevalence",
    "relative_risk",
]
