"""The three tables that the age-structured model needs, computed from NHANES or read from files."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from .. import spreadsheet
from ..errors import InputError
from ..files.numbers import parse_number
from ..files.sheet import read_sheets
from ..registry.columns import find_column
from . import catalogue, estimates
from .sample import Names, Sample, Subgroup
from .survey import Survey, SurveySource

_AGES = "18-24,25-29,30-39,40-49,50-59"
_SURVEYS = [
    *(("genital", "female", cycles, _AGES) for cycles in ("CD", "EF", "G", "HI")),
    ("genital", "male", "HI", _AGES),
    *(
        ("oral", sex, cycles, f"{_AGES},60-69")
        for sex in ("female", "male")
        for cycles in ("FG", "HI")
    ),
]
_CELL = ["sex", "age_start", "age_end"]
COLUMNS = {
    "prevalence": ["site", *_CELL, "year_start", "year_end", "prevalence", "effective_n"],
    "behaviour": [*_CELL, "new_partners", "ongoing_partners"],
    "coverage": [*_CELL, "year", "coverage"],
}
_WORDS = {"sex": ("female", "male"), "site": ("genital", "oral")}


@dataclass(frozen=True, eq=False)
class AgeInputs:
    """Prevalence targets, partners a year, and the share ever vaccinated. See `COLUMNS`."""

    prevalence: pd.DataFrame
    behaviour: pd.DataFrame
    coverage: pd.DataFrame
    inputs: dict[str, str] = field(default_factory=dict)

    def save(self, folder: str | Path) -> Path:
        """Write the three CSV files. Existing ones are never replaced."""
        paths = {name: Path(folder) / f"{name}.csv" for name in COLUMNS}
        if taken := [path for path in paths.values() if path.exists()]:
            raise InputError(f"{taken[0]} exists already. Move it, or name another folder.")
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, path in paths.items():
            path.write_text(spreadsheet.to_csv(getattr(self, name), digits=5), encoding="utf-8")
        return Path(folder)


def age_inputs(source: SurveySource, types: Names = "16") -> AgeInputs:
    """The tables for a type or group of types, from all of cycles C to I."""
    survey, parts = Survey(source), []
    for site, sex, cycles, ages in _SURVEYS:
        found = estimates.prevalence(
            survey, site, types, Subgroup(list(cycles), sex, ages, by="age")
        )
        with np.errstate(all="ignore"):
            size = np.fmin(found.n, found.prevalence * (1 - found.prevalence) / found.se**2)
        first, last = (catalogue.FIRST_YEAR[cycles[i]] for i in (0, -1))
        parts.append(
            found.assign(site=site, sex=sex, year_start=first, year_end=last + 2, effective_n=size)
        )
    who = Subgroup(ages="9-11,12-13,14-17,18-21,22-26,27-34,35-44", by="sex,cycle,age")
    coverage = estimates.coverage(survey, who)
    tables = {
        "prevalence": pd.concat(parts, ignore_index=True),
        "behaviour": _behaviour(survey),
        "coverage": coverage.assign(year=coverage.cycle.map(catalogue.FIRST_YEAR) + 1),
    }
    for name, table in tables.items():
        ends = table.age.str.split("-", expand=True).astype(int)
        tables[name] = table.assign(age_start=ends[0], age_end=ends[1] + 1)[COLUMNS[name]]
    return AgeInputs(**tables, inputs=survey.inputs)


def _behaviour(survey: Survey) -> pd.DataFrame:
    """Someone who reports a new partner is taken to have had one ongoing, if two or more in all."""
    who = Subgroup("F,G,H,I", ages="18-20,21-24,25-29,30-39,40-49,50-59", by="sex,age")
    sample = Sample(survey, who, {})
    count = survey.partners(sample.people, sample.sexes).clip(upper=estimates.MOST_PARTNERS)
    new = survey.new_partner(sample.people, sample.sexes) * np.minimum(
        count, np.maximum(count - 1, 1)
    )
    values = {"new_partners": new, "ongoing_partners": count - new}
    return pd.DataFrame(
        labels | {k: sample.design.mean(np.where(members, x, np.nan))[1] for k, x in values.items()}
        for labels, members in sample.groups(new.notna())
    )


def read_age_inputs(folder: str | Path) -> AgeInputs:
    """The tables from a folder with prevalence.csv, behaviour.csv and coverage.csv."""
    tables, inputs = {}, {}
    for name, columns in COLUMNS.items():
        sheet = next(iter(read_sheets(Path(folder) / f"{name}.csv").values()))
        grid = sheet.grid.astype(object)
        points = any(re.fullmatch(r"\d*\.\d+", str(x)) for x in grid.to_numpy().ravel())
        decimal = "," if sheet.delimiter == ";" and not points else "."
        header = next(
            (line for line, row in grid.iterrows() if find_column("sex", list(row))), None
        )
        names = [] if header is None else list(grid[grid.index == header].iloc[0])
        if lacking := [column for column in columns if not find_column(column, names)]:
            raise InputError(f"{sheet.name} lacks {lacking[0]}. It needs {', '.join(columns)}.")
        table = pd.DataFrame(index=grid.index[grid.index > header])
        for column in columns:
            text = grid.loc[table.index].iloc[:, names.index(find_column(column, names))]
            if column in _WORDS:
                table[column], wanted = text.str.lower(), " or ".join(_WORDS[column])
                wrong = ~table[column].isin(_WORDS[column])
            else:
                most = 1 if column in ("prevalence", "coverage") else 1e9
                table[column] = [parse_number(x, decimal) for x in text]
                wrong, wanted = ~table[column].between(0, most), f"a number from 0 to {most:g}"
            if wrong.any():
                raise InputError(
                    f"{sheet.name}, line {table.index[wrong][0]}: {column} must be {wanted}."
                )
        tables[name], inputs = table.reset_index(drop=True), inputs | sheet.inputs
    return AgeInputs(**tables, inputs=inputs)
