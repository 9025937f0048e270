"""Choose strata and add them up, without ever doing so silently."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..errors import InputError, unknown_name
from ..files.numbers import parse_number
from ..files.sheet import each_label, labels_in
from . import columns as naming
from .labels import is_total
from .records import Records
from .table import EDGES

Choice = str | int | float
Where = Mapping[str, Choice | Sequence[Choice]]
_LISTED = 12


def select(records: Records, where: Where) -> pd.DataFrame:
    """The rows that have the wanted value, or one of them, in each column that this file has."""
    rows = records.frame if records.positions is None else records.frame.iloc[records.positions]
    for key, wanted in where.items():
        if (name := naming.find_column(key, list(rows.columns))) is None:
            continue
        labels, keep = labels_in(rows[name]), set()
        for value in map(str, wanted if isinstance(wanted, list | tuple) else [wanted]):
            matches = [x for x in labels if _same(x, value)]
            if not matches:
                raise InputError(f"{records.sheet.name}: {unknown_name(name, value, labels[:60])}")
            keep |= set(matches)
        rows = rows[each_label(rows[name], keep.__contains__)]
    return rows


def _same(label: str, value: str) -> bool:
    return label.casefold() == value.strip().casefold() or parse_number(label) == parse_number(
        value
    )


def without_totals(
    records: Records, rows: pd.DataFrame, summed: Sequence[str], left_out: Counter[str]
) -> pd.DataFrame:
    """Drop each stratum that is a total of others about to be added."""
    for name in summed:
        labels = labels_in(rows[name])
        totals = {x for x in labels if is_total(x)}
        if naming.plain(name) == "cancer code":
            totals |= {"1"}  # CI5plus: all cancers.
        if naming.plain(name) == "id code":
            # CI5plus: codes ending in 99 are whole registries; the others, ethnic groups.
            totals |= {f"{x[:-2]}99" for x in labels if not x.endswith("99")}
            if totals & set(labels):
                raise InputError(
                    f"{records.sheet.name}: {name} {min(totals & set(labels))} includes others "
                    "that are being added. Choose separate populations with --where."
                )
        if set(labels) - totals:
            drop = each_label(rows[name], totals.__contains__)
            left_out["totals"] += int(drop.sum())
            rows = rows[~drop]
    return rows


def spanning(cells: pd.DataFrame, axis: str) -> np.ndarray:
    """Which cells span several others of their stratum, as 1975-2019 does its years."""
    other = "age" if axis == "year" else "year"
    start, end = cells[f"{axis}_start"], cells[f"{axis}_end"]
    spans = cells[[f"{axis}_start", f"{axis}_end"]].drop_duplicates().to_numpy()
    found = np.zeros(len(cells), bool)
    for a, b in spans:
        if ((spans[:, 0] >= a) & (spans[:, 1] <= b)).sum() > 2:
            same = (start == a) & (end == b)
            keys = pd.MultiIndex.from_frame(cells[["stratum", f"{other}_start", f"{other}_end"]])
            found |= same.to_numpy() & keys.isin(keys[(start >= a) & (end <= b) & ~same])
    return found


def stratum_numbers(rows: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    if not names:
        return np.zeros(len(rows), int)
    return rows.groupby(list(names), observed=True, sort=False).ngroup().to_numpy()


def refuse_several(
    records: Records, rows: pd.DataFrame, summed: Sequence[str], repeats: bool
) -> None:
    """Stop if the rows mix strata. `repeats` says that some cell occurs more than once."""
    varying = {x: labels_in(rows[x]) for x in records.others() if x not in summed}
    varying = {x: labels for x, labels in varying.items() if len(labels) > 1}
    if repeats:
        varying = {x: v for x, v in varying.items() if len(v) <= max(len(rows) / 2, 2)}
    else:
        varying = {x: v for x, v in varying.items() if naming.plain(x) in ("sex", "gender", "race")}
    if varying:
        lines = [
            f"  {name}: {', '.join(labels[:_LISTED])}"
            + (f", ... ({len(labels):,} in all)" if len(labels) > _LISTED else "")
            for name, labels in varying.items()
        ]
        raise InputError(
            f"{records.sheet.name} holds several strata:\n" + "\n".join(lines) + "\n"
            "Choose with --where COLUMN=VALUE, or add them with --sum-over COLUMN."
        )


def add_up(
    records: Records, cells: pd.DataFrame, rows: pd.DataFrame, summed: Sequence[str]
) -> pd.DataFrame:
    """One row for each cell that every stratum has. Strata of one population share its years."""
    strata = cells.stratum.nunique()
    groups = cells.groupby(EDGES)
    counts = [name for name in ("cases", "cases_min", "cases_max") if name in cells]
    total = groups[counts].sum().where(groups[counts].count() == strata)
    total["line"] = groups.line.first()
    if "person_years" in cells:
        shared = [name for name in summed if _shares_people(cells, rows, name, summed)]
        people = stratum_numbers(rows, [name for name in summed if name not in shared])
        each = cells.assign(people=people).groupby([*EDGES, "people"]).person_years
        if shared and not np.allclose(each.min(), each.max()):
            raise InputError(
                f"{records.sheet.name}: the strata of {', '.join(shared)} look like cancers of the "
                "same people, but their person-years differ. Choose one with --where."
            )
        total["person_years"] = each.max().groupby(EDGES).sum()
        if shared:
            records.notes.append(f"Person-years were counted once across {', '.join(shared)}.")
    whole = groups.size() == strata
    if not whole.all():
        records.notes.append(
            f"Left out {(~whole).sum():,} cells that some stratum lacks: absent is not zero."
        )
    return total[whole].reset_index()


def _shares_people(
    cells: pd.DataFrame, rows: pd.DataFrame, name: str, summed: Sequence[str]
) -> bool:
    if naming.divides_people(name) or rows[name].nunique() == 1:
        return False
    rest = stratum_numbers(rows, [other for other in summed if other != name])
    each = cells.assign(rest=rest).groupby([*EDGES, "rest"]).person_years
    return naming.divides_disease(name) or bool((each.min() == each.max()).all())
