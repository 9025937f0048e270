"""The commands that fit cancer models."""

from typing import Annotated, Any

from typer import Option

from .. import data, inference
from . import flags
from .console import deliver


def _model(
    hazard: Annotated[str | None, Option(help="tsce (default).")] = None,
    effects: Annotated[str | None, Option(help="both (default), period, cohort or none.")] = None,
    on: Annotated[str | None, Option(help="What the effects multiply: r (default), p, q.")] = None,
    likelihood: Annotated[str | None, Option(help="negbin (default) or poisson.")] = None,
    period_df: Annotated[int | None, Option(help="Degrees of freedom (default 5).")] = None,
    cohort_df: Annotated[int | None, Option(help="Degrees of freedom (default 8).")] = None,
    period_reference: Annotated[float | None, Option(help="Year with no period effect.")] = None,
    cohort_reference: Annotated[float | None, Option(help="Cohort with no effect.")] = None,
    prior: Annotated[
        list[str] | None, flags.repeatable("NAME=PRIOR", "Such as 'sojourn_time=normal(50, 10)'.")
    ] = None,
) -> Any:
    given = flags.given(**locals())
    given["priors"] = flags.pairs(given.pop("prior", None), "--prior")
    return inference.CancerOptions.checked(given)


@flags.grouped(table=flags.table, model=_model, sampling=flags.sampling)
def cancer(
    output: flags.Output,
    model: Any,
    table: Any,
    sampling: Any,
    mle: Annotated[bool, Option("--mle", help="Maximise the likelihood; do not sample.")] = False,
    no_report: flags.NoReport = False,
) -> None:
    """Fit a hazard, with period and cohort effects, to a registry table."""
    found = data.read_table(**table)
    deliver(lambda: inference.fit_cancer(found, model, sampling, mle=mle), output, no_report)
