"""The index page of a batch."""

import pandas as pd

from ...inference.runs.run import Run
from ..page import Block, Page, Table
from ..wording import cell

_SHOWN = {
    "promotion": "Promotion (per year)",
    "sojourn_time": "Sojourn time (years)",
    "stages": "Stages",
    "net_drift": "Net drift",
}


def page(run: Run) -> Page:
    fits, summary = run.tables["fits"].fillna(""), run.tables["summary"]
    sound, rest = fits[fits.status == "converged"], fits[fits.status != "converged"]
    blocks: list[Block] = []
    if len(sound):
        shown = pd.DataFrame({"Stratum": sound.stratum, "Cases": sound.cases.map("{:,.0f}".format)})
        for name, part in summary[summary.name.isin(list(_SHOWN))].groupby("name"):
            cells = {row.stratum: cell(row) for _, row in part.iterrows()}
            shown[_SHOWN[str(name)]] = sound.stratum.map(cells).fillna("–")
        shown["Cautions"] = sound.cautions.map(lambda text: "Yes" if text else "None")
        shown["Folder"] = sound.folder
        blocks.append(Table("Strata that converged: medians with 95% intervals", shown))
        doubted = sound[sound.cautions != ""][["stratum", "cautions"]]
        blocks.append(Table("Their cautions", doubted.rename(columns=str.title), folded=True))
        if "notes" in sound and len(noted := sound[sound.notes != ""][["stratum", "notes"]]):
            blocks.append(
                Table("Notes on their data", noted.rename(columns=str.title), folded=True)
            )
    if len(rest):
        reasons = rest[["stratum", "status", "reason"]].rename(columns=str.title)
        blocks.append(Table("Strata with no usable fit", reasons))
    answers = [
        f"{len(sound):,} of {len(fits):,} strata converged. summary.csv has every parameter.",
        "For one stratum's full report, run hpvfit report on its folder.",
    ]
    return Page("Which strata were fitted, and what did they give?", answers, blocks)
