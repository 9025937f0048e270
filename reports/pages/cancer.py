"""The page of one cancer fit."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...inference.runs.run import Run
from .. import drawing
from ..page import Block, Chart, Page
from ..wording import estimate, listing, percent
from . import sampling

RATE = "Cases per 100,000 person-years"
_AXES = {"period": "Year of diagnosis", "cohort": "Year of birth"}
_STEPS = {"r": "initiation (r)", "p": "promotion (p)", "q": "malignant conversion (q)"}


def page(run: Run) -> Page:
    sampled = "mle" not in run.record
    checks = [_predictive_chart(run), *sampling.diagnostics(run)] if sampled else []
    return Page(
        "How does the risk of this cancer arise with age, and how has it changed?",
        _answers(run),
        _evidence(run) if "hazard" in run.tables else [],
        checks or [sampling.summary(run)],
        sampling.model(run),
        _methods(run),
    )


def data_sentence(run: Run) -> str:
    table = run.record["table"]
    kind = "simulated cases" if run.record["simulated"] else "cases"
    return (
        f"{table['cases']:,.0f} {kind} in {table['cells']:,} cells, at ages "
        "{:g}–{:g} in {:g}–{:g}".format(*table["ages"], *table["years"])
    )


def _answers(run: Run) -> list[str]:
    if "hazard" not in run.tables:
        return ["The likelihood has no proper optimum, so this fit gives no estimates."]
    summary, hazard = run.summary, run.tables["hazard"]
    middle, oldest = hazard.iloc[len(hazard) // 2], hazard.iloc[-1]
    answers = [
        f"From {data_sentence(run)}: incidence per 100,000 is {estimate(middle)} at age "
        f"{middle.age:g} and {estimate(oldest)} at {oldest.age:g}{_references(run)}.",
        f"Initiated cells multiply at {estimate(summary.loc['promotion'], percent, ' a year')}. "
        "From initiation to cancer takes "
        f"{estimate(summary.loc['sojourn_time'], unit=' years')}.",
        f"The model's parameters are r = {estimate(summary.loc['r'])}, "
        f"p = {estimate(summary.loc['p'])} and q = {estimate(summary.loc['q'])}.",
    ]
    for axis, spline in run.record["splines"].items():
        last = run.tables[f"{axis}_effect"].iloc[-1]
        who = "In" if axis == "period" else "For people born in"
        answers.append(
            f"{who} {int(last[axis])}, {_STEPS[run.record['model']['on']]} is "
            f"{estimate(last, unit=' times')} its level for {int(spline['reference'])}."
        )
    if "mle" in run.record:
        mle = run.record["mle"]
        answers.append(
            f"The deviance is {mle['deviance']:,.1f} and the AIC {mle['aic']:,.1f}. These are "
            "maximum-likelihood estimates with Wald intervals, not a posterior."
        )
    return answers


def _references(run: Run) -> str:
    named = [f"{axis} {int(each['reference'])}" for axis, each in run.record["splines"].items()]
    return f", at the level of {listing(named)}" if named else ""


def _evidence(run: Run) -> list[Block]:
    blocks: list[Block] = [
        Chart(
            f"rates_by_{axis}",
            f"Observed rates (dots) and fitted rates (lines, with 95% bands), by {axis}.",
            f"Incidence against age on a log scale, with one colour for each band of {axis}s.",
            partial(_rates, axis=axis),
        )
        for axis in _AXES
    ]
    blocks.append(
        Chart(
            "hazard",
            f"The hazard by age{_references(run)}, with its 95% band.",
            "Incidence against age, as a line with a shaded band.",
            _hazard,
        )
    )
    step = _STEPS[run.record["model"]["on"]]
    blocks += [
        Chart(
            f"{axis}_effect",
            f"The {axis} effect on {step}, with its 95% band. It is 1 at {spline['reference']:g}.",
            f"The ratio to the reference {axis} against the {_AXES[axis].lower()}, on a log scale.",
            partial(drawing.ratio, x=axis, xlabel=_AXES[axis], ylabel="Ratio to the reference"),
        )
        for axis, spline in run.record["splines"].items()
    ]
    return blocks


def _predictive_chart(run: Run) -> Chart:
    check = run.record["predictive"]
    return Chart(
        "predictive",
        f"Posterior predictive check: {percent(check['covered'])} of the counts lie in their 95% "
        f"predictive intervals. The p-value of Pearson's statistic is {check['p_value']:.2f}; "
        "near 0, the data scatter more than the model allows.",
        "Observed against predicted counts, with the predictive intervals as a grey band.",
        _predictive,
    )


def _methods(run: Run) -> str:
    model = run.record["model"]
    effects = [
        f"{axis} ({each['df']} degrees of freedom)" for axis, each in run.record["splines"].items()
    ]
    splines = f", with natural cubic splines in {listing(effects)} acting on {_STEPS[model['on']]}"
    law = {"negbin": "negative binomial", "poisson": "Poisson"}[model["likelihood"]]
    fitting = "We maximised the likelihood in hpvfit, from several starting points."
    return (
        f"We modelled {data_sentence(run)}, by the two-stage clonal expansion hazard (Brouwer, "
        f"Eisenberg and Meza 2016){splines if effects else ''}. Counts were {law}. "
        f"{fitting if 'mle' in run.record else sampling.methods(run)}"
    )


def _rates(figure: Figure, table: pd.DataFrame, axis: str) -> None:
    figure.set_figheight(4.3)
    axes = figure.subplots()
    for i, (label, part) in enumerate(table.groupby(axis, sort=False)):
        drawing.band(axes, part.age, part, i, str(label))
        seen = part[part.observed > 0]
        axes.plot(seen.age, seen.observed, "osD^vP"[i % 6], color=drawing.colour(i), ms=3.5)
    drawing.log_scale(axes.yaxis)
    axes.set(xlabel="Age (years)", ylabel=RATE)
    drawing.legend(figure, axes, _AXES[axis])


def _hazard(figure: Figure, table: pd.DataFrame) -> None:
    axes = figure.subplots()
    drawing.band(axes, table.age, table)
    axes.set(xlabel="Age (years)", ylabel=RATE, ylim=(0, None))


def _predictive(figure: Figure, table: pd.DataFrame) -> None:
    axes = figure.subplots()
    ordered = table.sort_values("q50")
    inside = ordered.cases.between(np.floor(ordered["q2.5"]), np.ceil(ordered["q97.5"]))
    limits = ordered.groupby("q50")[["q2.5", "q97.5"]].median()
    shade = {"color": "#cccccc", "lw": 0, "label": "95% predictive interval"}
    axes.fill_between(limits.index, limits["q2.5"], limits["q97.5"], **shade)
    for i, (part, label) in enumerate([(ordered[inside], "Inside"), (ordered[~inside], "Outside")]):
        style = {"color": drawing.colour(i), "ms": 3, "rasterized": len(table) > 500}
        axes.plot(part.q50, part.cases, "ox"[i], label=label, **style)
    axes.set(xlabel="Predicted cases in a cell (median)", ylabel="Observed cases")
    axes.legend()
