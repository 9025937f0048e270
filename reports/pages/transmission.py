"""The page of one calibrated transmission model."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...inference.runs.run import Run
from ...inference.transmission.options import BASELINE
from .. import drawing
from ..page import Block, Chart, Page, Table
from ..wording import cell, estimate, listing, percent, probability, quantity, sentence
from . import sampling

_PROGRAMMES = {"girls": "girls alone", "both": "both sexes"}


def page(run: Run) -> Page:
    assumed = run.tables["assumptions"].rename(columns=str.capitalize)
    return Page(
        "How readily does the infection spread, and what would vaccination do to it?",
        _answers(run),
        _evidence(run),
        [
            Chart(
                "targets",
                "Posterior predictive check: each estimate beside the model's value, and beside "
                "what a survey of its size would find (95% intervals).",
                "For each target, the estimate as a cross over two horizontal intervals.",
                _targets,
            ),
            *sampling.diagnostics(run),
        ],
        [*sampling.model(run), Table("Assumed values: fixed, not fitted", assumed)],
        _methods(run),
    )


def _coverage(share: float) -> str:
    return percent(share) if math.isfinite(share) else "out of reach"


def _answers(run: Run) -> list[str]:
    summary, long_run = run.summary, run.tables["long_run"]
    answers = [f"R0 is {estimate(summary.loc['r0'])}."]
    if run.tables["learning"].set_index("name").decided_by["r0"] != "data":
        answers[0] += " It leans heavily on the priors, and so does everything below."
    needed = [
        f"{estimate(row, _coverage)} for {_programme(str(name).removeprefix('critical_coverage_'))}"
        for name, row in summary.iterrows()
        if str(name).startswith("critical_coverage_")
    ]
    if needed:
        answers.append(f"The coverage needed for elimination is {listing(needed)}.")
    courses = run.tables["scenarios"]
    headline = courses[courses.quantity == run.record["headline"]]
    for name, course in headline[headline.scenario != BASELINE].groupby("scenario", sort=False):
        course = course.set_index("year")
        soon = min(10, course.index[-1])
        ending = long_run[long_run.scenario == name].set_index("quantity")
        settled = ending.loc[run.record["headline"]]
        answers.append(
            f"{name}: {quantity(run.record['headline'])} goes from {percent(course.q50[0])} to "
            f"{estimate(course.loc[soon], percent)} in {soon} years, and settles at "
            f"{estimate(settled, percent)}. The probability of elimination is "
            f"{probability(ending.probability_of_elimination.iloc[0])}."
        )
    return answers


def _programme(name: str) -> str:
    return _PROGRAMMES.get(name, name)


def _evidence(run: Run) -> list[Block]:
    blocks: list[Block] = [
        Chart(
            "scenarios",
            "Each scenario from its start: medians with 95% bands.",
            "One panel for each outcome, with a line against years for each scenario.",
            _scenarios,
        ),
        Table("In the long run: medians with 95% intervals", _long_run(run.tables["long_run"])),
        Chart(
            "r0",
            "R0: the infections that one case causes in a susceptible population, per generation.",
            "A histogram of R0's posterior, over a line for its prior.",
            _r0,
        ),
    ]
    if "elimination" in run.tables:
        blocks.append(
            Chart(
                "elimination",
                "The probability that a lasting programme brings the reproduction number below 1.",
                "Probability of elimination against coverage, with a line for each programme.",
                _elimination,
            )
        )
    return blocks


def _long_run(table: pd.DataFrame) -> pd.DataFrame:
    lines = []
    for name, part in table.groupby("scenario", sort=False):
        line = {"Scenario": name}
        for _, row in part.iterrows():
            if row.quantity == "r_control":
                line["Reproduction number"] = cell(row)
            elif not row.quantity.endswith("_reduction"):
                line[sentence(quantity(row.quantity))] = cell(row, percent)
        lines.append(line | {"Elimination": probability(part.probability_of_elimination.iloc[0])})
    return pd.DataFrame(lines)


def _methods(run: Run) -> str:
    targets = [
        f"{quantity(row.target)} of {percent(row.estimate)} "
        f"({row.source + '; ' if row.source else ''}effective sample size {row.effective_n:,.0f})"
        for _, row in run.tables["targets"].iterrows()
    ]
    return (
        f"We calibrated {listing(list(run.tables['priors']['name']))} of the "
        f"{run.record['model']['name']} model, at its equilibrium, to {listing(targets)}. "
        f"{sampling.methods(run)} R0 is the spectral radius of the next-generation matrix. Each "
        "scenario was solved for every draw; elimination means a reproduction number below 1."
    )


def _scenarios(figure: Figure, table: pd.DataFrame) -> None:
    groups = list(table.groupby("quantity", sort=False))
    for axes, (name, part) in zip(drawing.panels(figure, len(groups), 2, 3), groups, strict=True):
        for i, (scenario, course) in enumerate(part.groupby("scenario", sort=False)):
            drawing.band(axes, course.year, course, i, str(scenario))
        axes.set(
            xlabel="Years from the start", ylabel=sentence(quantity(str(name))), ylim=(0, None)
        )
        drawing.percent_scale(axes.yaxis)
    drawing.legend(figure, figure.axes[0])


def _r0(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_figheight(2.8)
    axes = figure.subplots()
    sampling.prior_and_posterior(axes, table)
    axes.set(xlabel="R0", ylabel="Probability density")
    axes.legend()


def _elimination(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_figheight(3)
    axes = figure.subplots()
    for i, (name, part) in enumerate(table.groupby("programme", sort=False)):
        label, dash = sentence(_programme(str(name))), drawing.DASHES[(i + 1) % 4]
        axes.plot(part.coverage, part.probability, dash, color=drawing.colour(i + 1), label=label)
    axes.set(xlabel="Coverage", ylabel="Probability of elimination")
    drawing.percent_scale(axes.xaxis)
    drawing.percent_scale(axes.yaxis)
    axes.legend()


def _targets(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_figheight(1.5 + 0.5 * len(table))
    axes, y = figure.subplots(), np.arange(len(table))
    survey = table.filter(like="predictive_").rename(columns=lambda c: c.split("_")[1])
    drawing.whiskers(axes, y - 0.2, table, 0, "Model")
    drawing.whiskers(axes, y + 0.2, survey, 1, "A survey, if the model is right")
    axes.plot(table.estimate, y, "X", color="black", label="Estimate")
    drawing.rows(axes, [sentence(quantity(name)) for name in table.target])
    drawing.percent_scale(axes.xaxis)
    axes.set_xlabel("Share of people")
    drawing.legend(figure, axes)
