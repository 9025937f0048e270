"""The pages of the age-structured model, and of its validation fit."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...inference.age.options import CURRENT, NONE
from ...inference.runs.run import Run
from .. import drawing
from ..page import Block, Chart, Page, Table
from ..wording import cell, estimate, percent, probability, quantity, rounded, sentence, span
from . import cancer, sampling

_PEOPLE = {"female": "women", "male": "men"}
_PANELS = {
    "prevalence_genital_female": "Ages 18-59",
    "prevalence_genital_male": "Ages 18-59",
    "prevalence_oral_male": "Ages 18-59",
    "r_control": "Per generation",
    "standardised_incidence": "Per 100,000 (US 2000)",
    "cases": "Cases a year",
    "cumulative_cancers_averted": "Cancers",
}
_ILLUSTRATION = "ILLUSTRATION, from a simulated cancer table. "


def page(run: Run) -> Page:
    mark = _ILLUSTRATION if run.record.get("simulated_cancer") else ""
    counted = f" Cancers are those {_counted(run)}." if run.record["link"] else ""
    evidence: list[Block] = [
        Chart(
            "impact",
            f"Each programme by year: medians with 95% bands.{counted} "
            f"{mark and 'Cancer panels: ' + mark}",
            "One panel for each outcome, with a line against calendar year for each programme.",
            partial(_impact, illustration=bool(mark)),
        ),
        Table(
            f"{mark}By {run.record['model']['last_year']}: medians with 95% intervals.{counted}",
            _outcomes(run),
        ),
    ]
    if "validation" in run.tables:
        caption = (
            f"A test on unseen years: fitted to {run.record['model']['validate_to']}, the model's "
            "95% predictive intervals with survey error (bars), and the later surveys (crosses)."
        )
        evidence.append(
            Chart("validation", caption, "Prevalence by age, for each period.", _surveys)
        )
    evidence.append(_SURVEYS)
    checks = sampling.diagnostics(run)
    if run.record["link"]:
        evidence += _cancer_charts(mark)
        checks.insert(0, replace(cancer.predictive_chart(run), simulated=bool(mark)))
    return Page(
        "What will vaccination prevent?",
        _answers(run, mark),
        evidence,
        checks,
        sampling.model(run),
        _methods(run),
    )


def validation_page(run: Run) -> Page:
    answer = f"From the early surveys alone, R0 is {estimate(run.summary.loc['r0'])}."
    return Page(
        "What was known before vaccination?",
        [answer],
        diagnostics=[_SURVEYS, sampling.summary(run)],
    )


def _by_scenario(run: Run) -> dict[str, pd.DataFrame]:
    groups = run.tables["outcomes"].groupby("scenario", sort=False)
    return {str(name): part.set_index("quantity") for name, part in groups}


def _counted(run: Run) -> str:
    first, last = run.record["table"]["ages"]
    return f"at this site in {_PEOPLE[run.record['link']['sex']]} aged {first:g}-{last:g}"


def _answers(run: Run, mark: str) -> list[str]:
    last, link, answers = run.record["model"]["last_year"], run.record["link"], []
    outcomes = _by_scenario(run)
    before = percent(outcomes[NONE].q50["prevalence_genital_female"])
    for name, row in outcomes.items():
        if name == NONE:
            continue
        text = (
            f"{name}: by {last}, genital prevalence in women falls from {before} to "
            f"{estimate(row.loc['prevalence_genital_female'], percent)}, and the probability that "
            "the reproduction number is below 1 is "
            f"{probability(row.probability_of_elimination.iloc[0])}."
        )
        if link:
            averted = estimate(row.loc["cumulative_cancers_averted"], rounded, " cancers")
            text += f" {mark}Against no vaccination ever, it averts {averted} {_counted(run)}."
        if (key := "cumulative_extra_cancers_averted") in row.index:
            text += f" Against current coverage, it averts {estimate(row.loc[key], rounded)}."
        answers.append(text)
    if len(outcomes) > 2 and outcomes[CURRENT].probability_of_elimination.iloc[0] > 0.5:
        answers.append(
            "In this model, current coverage probably eliminates the infection, which leaves a new "
            "programme little to gain. That leans on herd protection, which the model is likely to "
            "overstate: do not conclude that more coverage is useless."
        )
    answers.append(f"R0 is {estimate(run.summary.loc['r0'])}.")
    if link:
        low, high = (run.tables["hpv_share"].iloc[i] for i in (0, -1))
        answers.append(
            f"{mark}The cancers depend on the HPV-positive share of tumours, which is an input: "
            f"{CURRENT.lower()} averts {rounded(low.q50)} if it is {percent(low.hpv_share)}, and "
            f"{rounded(high.q50)} if it is {percent(high.hpv_share)}. Counts assume "
            f"{link['cohort_size']:,.0f} people of each sex in every cohort."
        )
    if test := run.record.get("validation"):
        answers.append(
            f"In a test on later surveys, {test['covered']} of {test['cells']} estimates fell in "
            "their 95% predictive intervals."
        )
    return answers


def _outcomes(run: Run) -> pd.DataFrame:
    names = {
        "r_control": "Reproduction number",
        "standardised_incidence": "Standardised incidence per 100,000",
        "cases": "Cases a year",
        "peak_year": "Year when cases peak or level off",
        "cumulative_cancers_averted": "Cancers averted, against no vaccination ever",
        "cumulative_cancers_averted_direct": "… directly",
        "cumulative_cancers_averted_herd": "… by herd protection",
        "doses_per_cancer_averted": "Doses per cancer averted",
        "cumulative_extra_cancers_averted": "Cancers averted, against current coverage",
        "extra_doses_per_cancer_averted": "Extra doses per extra cancer averted",
    }

    def year(value: float) -> str:
        return f"after {run.record['model']['last_year']}" if value == np.inf else f"{value:.0f}"

    columns = {
        scenario: {
            label: cell(row.loc[key], year if key == "peak_year" else rounded)
            for key, label in names.items()
            if key in row.index
        }
        for scenario, row in _by_scenario(run).items()
    }
    return pd.DataFrame(columns).fillna("–").reset_index(names=" ")


def _cancer_charts(mark: str) -> list[Block]:
    charts = [
        Chart(
            "hpv_share",
            f"{mark}Cancers averted by current coverage, by fifths of the HPV-positive share.",
            "Cancers averted against that share, as a line with a shaded band.",
            _share,
        ),
        Chart(
            "rates_by_period",
            f"{mark}The registry's rates (dots) and the model's (lines, with 95% bands).",
            "Incidence against age on a log scale, with one colour for each band of years.",
            partial(cancer.rates, axis="period"),
        ),
        Chart(
            "exposure",
            f"{mark}Past cohorts' exposure to HPV, as the cancers imply it, with its 95% band.",
            "Exposure relative to today's against the year of birth, on a log scale.",
            partial(drawing.ratio, x="cohort", xlabel="Year of birth", ylabel="Ratio to today's"),
        ),
    ]
    return [replace(chart, simulated=bool(mark)) for chart in charts]


def _methods(run: Run) -> str:
    registry = ""
    if link := run.record["link"]:
        registry = (
            f" In the same model, {link['site']} prevalence by age and cohort drove initiation in "
            f"a two-stage clonal expansion hazard, fitted to {cancer.data_sentence(run)}."
        )
    return (
        "We fitted a transmission model with two sexes, three activity groups and ages 12-69 to "
        f"{len(run.tables['surveys'])} survey estimates of prevalence, with observed vaccination "
        f"coverage.{registry} {sampling.methods(run)}"
    )


def _impact(figure: Figure, table: pd.DataFrame, illustration: bool) -> None:
    names = [name for name in _PANELS if (table.quantity == name).any()]
    for axes, name in zip(drawing.panels(figure, len(names), 2, 2.2), names, strict=True):
        for i, (scenario, part) in enumerate(
            table[table.quantity == name].groupby("scenario", sort=False)
        ):
            drawing.band(axes, part.year, part, i, str(scenario))
        title = "Reproduction number" if name == "r_control" else sentence(quantity(name))
        if name.startswith("prevalence"):
            drawing.percent_scale(axes.yaxis)
        elif name != "r_control":
            axes.yaxis.set_major_formatter("{x:,.0f}")
            title += "\n(illustration)" * illustration
        axes.set(title=title, xlabel="Year", ylabel=_PANELS[name], ylim=(0, None))
    drawing.legend(figure, figure.axes[0], columns=2)


def _surveys(figure: Figure, table: pd.DataFrame) -> None:
    keys = [key for key in ("site", "sex", "year_start") if key in table]
    groups = [part for _, part in table.groupby(keys, sort=False)]
    for axes, part in zip(drawing.panels(figure, len(groups)), groups, strict=True):
        age, first = (part.age_start + part.age_end) / 2, part.iloc[0]
        axes.vlines(age, part["q2.5"], part["q97.5"], color=drawing.colour(0), lw=5, alpha=0.4)
        inside = part.observed.between(part["q2.5"], part["q97.5"])
        axes.scatter(age, part.observed, marker="x", c=np.where(inside, "black", drawing.colour(1)))
        who = f"{first.get('site', '')} {_PEOPLE[first.sex]}".strip().replace(" ", ", ")
        axes.set(title=f"{sentence(who)}\n{span(first.year_start, first.year_end)}", ylim=(0, None))
        drawing.percent_scale(axes.yaxis)
    figure.supxlabel("Age (years)", size=9.5)
    figure.supylabel("Prevalence", size=9.5)


def _share(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_figheight(2.8)
    axes = figure.subplots()
    drawing.band(axes, table.hpv_share, table)
    drawing.percent_scale(axes.xaxis)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel="HPV-positive share of tumours", ylabel="Cancers averted", ylim=(0, None))


_SURVEYS = Chart(
    "surveys",
    "The surveys that were fitted (crosses), and the model's 95% predictive intervals (bars).",
    "Prevalence against age, with a panel for each site, sex and period.",
    _surveys,
)
