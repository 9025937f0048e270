"""The commands that take a registry table."""

from typing import Annotated

from typer import Option

from .. import data, inference
from . import flags
from .console import deliver, note, result


def read(
    file: flags.File,
    where: flags.Where = None,
    sum_over: flags.SumOver = None,
    ages: flags.Ages = None,
    years: flags.Years = None,
) -> None:
    """Print a table as hpvfit understands it."""
    from ..data.registry.table import COLUMNS
    from ..data.spreadsheet import to_csv

    table = data.read_table(
        file, where=flags.pairs(where, "--where"), sum_over=sum_over or (), ages=ages, years=years
    )
    for text in table.notes:
        note(text)
    result(to_csv(table.cells[COLUMNS], digits=15))


def cancer(
    file: flags.File,
    output: flags.Output,
    hazard: Annotated[str | None, Option(help="tsce (default).")] = None,
    effects: Annotated[str | None, Option(help="both (default), period, cohort or none.")] = None,
    on: Annotated[str | None, Option(help="What the effects multiply: r (default), p, q.")] = None,
    likelihood: Annotated[str | None, Option(help="negbin (default) or poisson.")] = None,
    period_df: Annotated[int | None, Option(help="Degrees of freedom (default 5).")] = None,
    cohort_df: Annotated[int | None, Option(help="Degrees of freedom (default 8).")] = None,
    period_reference: Annotated[float | None, Option(help="Year with no period effect.")] = None,
    cohort_reference: Annotated[float | None, Option(help="Cohort with no effect.")] = None,
    prior: Annotated[
        list[str] | None,
        Option(metavar="NAME=PRIOR", help="Such as 'sojourn_time=normal(50, 10)'. Repeatable."),
    ] = None,
    mle: Annotated[bool, Option("--mle", help="Maximise the likelihood; do not sample.")] = False,
    where: flags.Where = None,
    sum_over: flags.SumOver = None,
    ages: flags.Ages = None,
    years: flags.Years = None,
    seed: flags.Seed = None,
    draws: flags.Draws = None,
    chains: flags.Chains = None,
    no_report: flags.NoReport = False,
) -> None:
    """Fit a hazard, with period and cohort effects, to a registry table."""
    options = inference.CancerOptions.checked(
        flags.given(
            hazard=hazard,
            effects=effects,
            on=on,
            likelihood=likelihood,
            period_df=period_df,
            cohort_df=cohort_df,
            period_reference=period_reference,
            cohort_reference=cohort_reference,
            priors=flags.pairs(prior, "--prior"),
        )
    )
    sampling = flags.sampling(seed, draws, chains)
    table = data.read_table(
        file, where=flags.pairs(where, "--where"), sum_over=sum_over or (), ages=ages, years=years
    )
    deliver(lambda: inference.fit_cancer(table, options, sampling, mle=mle), output, no_report)
