"""One file's cells: open it, choose its rows, and read their numbers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError, unknown_name
from ..files.sheet import each_label, from_frame, labels_in, read_sheets, relabelled
from ..ranges import Range, parse_range
from . import columns as naming
from . import icdo, seerstat, strata
from .parse import parse_cells, parse_values
from .records import Records, recognise
from .table import EDGES, check

FileSource = str | Path | pd.DataFrame
SITE_GROUP = "site_group"


@dataclass(frozen=True)
class Selection:
    """What to take from a file, and how to read whatever it leaves unclear."""

    where: strata.Where = field(default_factory=dict)
    sum_over: Sequence[str] = ()
    ages: Range | None = None
    years: Range | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None
    suppressed_below: int | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark cannot be '{self.decimal}'. Give . or ,")
        if self.suppressed_below is not None and not 1 <= self.suppressed_below <= 1000:
            raise InputError("--suppressed-below must be from 1 to 1,000.")


def open_records(source: FileSource, selection: Selection, value: str) -> Records:
    """The file's table, which must have ages and years."""
    if isinstance(source, pd.DataFrame):
        sheets = {"": from_frame(source)}
    elif dictionary := seerstat.dictionary_for(Path(source)):
        sheets = {"": seerstat.read_export(dictionary, Path(source))}
    else:
        sheets = read_sheets(Path(source))
    if selection.sheet is not None and "" not in sheets and value == "cases":
        if selection.sheet not in sheets:
            raise InputError(f"{source}: {unknown_name('sheet', selection.sheet, sheets)}")
        sheets = {selection.sheet: sheets[selection.sheet]}
    found, failure = {}, InputError(f"{source}: the file is empty. Check the export.")
    for name, sheet in reversed(sheets.items()):
        try:
            found[name] = recognise(sheet, selection.columns, value)
            require(found[name], "age", "year")
        except InputError as error:
            found.pop(name, None)
            failure = error
    if len(found) > 1:
        raise InputError(f"{source} has tables in {', '.join(found)}. Choose one with --sheet.")
    if not found:
        raise failure
    (records,) = found.values()
    _add_site_groups(records)
    return records


def require(records: Records, *roles: str) -> None:
    for role in roles:
        if role not in records.roles:
            extra = ", or give --population FILE" if role == "person_years" else ""
            raise InputError(
                f"{records.sheet.name} has no {role} column, which a table of cases by age and "
                f"year needs. Its columns are: {', '.join(records.frame.columns[:20])}. Export "
                f"it with one, or name it with --column {role}=NAME{extra}."
            )


def _add_site_groups(records: Records) -> None:
    if "site" not in records.roles or naming.find_column(SITE_GROUP, list(records.frame.columns)):
        return
    groups = relabelled(records.frame[records.roles["site"]], icdo.site_group)
    if set(groups.cat.categories) & set(icdo.GROUPS):
        records.frame = records.frame.assign(**{SITE_GROUP: groups})


def extract(records: Records, selection: Selection, listing: bool = False) -> pd.DataFrame:
    """The chosen cells, indexed by line. In a `listing` each row is a case, and none is merged."""
    left_out: Counter[str] = Counter()
    rows = strata.select(records, selection.where)
    names = list(rows.columns)
    summed = [name for key in selection.sum_over if (name := naming.find_column(key, names))]
    if SITE_GROUP in names and naming.find_column(SITE_GROUP, list(selection.where)):
        rows = _in_site_group(records, rows, left_out)
        summed += [records.roles[role] for role in ("site", "histology") if role in records.roles]
    summed = list(dict.fromkeys(summed))
    rows = strata.without_totals(records, rows, summed, left_out)
    cells = parse_cells(records, rows, left_out, listing)
    cells["stratum"] = strata.stratum_numbers(rows, summed)[cells.index]
    for axis in ("year", "age"):
        if f"{axis}_end" not in records.roles and not listing:
            totals = strata.spanning(cells, axis)
            left_out["totals"] += int(totals.sum())
            cells = cells[~totals]
    cells = within(cells, selection, left_out)
    rows = rows.iloc[cells.index]
    _refuse_mixture(records, cells, rows, summed, listing)
    values = parse_values(records, rows, selection.decimal, selection.suppressed_below)
    cells = pd.concat([cells.reset_index(drop=True), values], axis=1)
    usable = cells.pop("usable").to_numpy()
    left_out["marked as missing"] += int((~usable).sum())
    if {"cases", "person_years"} <= set(cells):
        nobody = ((cells.cases == 0) & (cells.person_years == 0)).to_numpy()
        left_out["with no person-years and no cases"] += int(nobody.sum())
        usable = usable & ~nobody
    cells, rows = cells[usable], rows[usable]
    if counted := [f"{count:,} {why}" for why, count in left_out.items() if count]:
        records.notes.append(
            f"Rows left out of {Path(records.sheet.name).name}: {'; '.join(counted)}."
        )
    check(cells.set_index("line"), records.sheet.name)
    if cells.stratum.nunique() > 1 and not listing:
        cells = strata.add_up(records, cells, rows, summed)
    return cells.drop(columns="stratum", errors="ignore").set_index("line")


def within(cells: pd.DataFrame, selection: Selection, left_out: Counter[str]) -> pd.DataFrame:
    """The cells that lie wholly inside the ages and years asked for."""
    for axis, wanted in (("age", selection.ages), ("year", selection.years)):
        if wanted is not None:
            first, last = parse_range(wanted, f"{axis}s")
            start, end = cells[f"{axis}_start"], cells[f"{axis}_end"]
            inside = (start >= first) & ~(end > last + 1)
            cut = ~inside & (end > first) & (start <= last)
            left_out[f"only partly in {axis}s {first}-{last}"] += int(cut.sum())
            cells = cells[inside]
    return cells


def _in_site_group(records: Records, rows: pd.DataFrame, left_out: Counter[str]) -> pd.DataFrame:
    site = records.frame[records.roles["site"]]
    vague = [
        x for x in labels_in(site) if x[:1] in "Cc" and x[1:2].isdigit() and not icdo.site_group(x)
    ]
    if vague:
        cause = f"the site {vague[0]} spans several groups. Give its subsite, as in C02.4."
        raise records.error(site.index[site == vague[0]][0], cause)
    if "histology" not in records.roles:
        records.notes.append("There is no histology column, so every histology was counted.")
        return rows
    squamous = each_label(rows[records.roles["histology"]], icdo.is_squamous)
    left_out["not squamous cell carcinoma (8050-8084)"] += int((~squamous).sum())
    return rows[squamous]


def _refuse_mixture(
    records: Records, cells: pd.DataFrame, rows: pd.DataFrame, summed: list[str], listing: bool
) -> None:
    if listing:
        mixed = SITE_GROUP in rows and rows[SITE_GROUP].nunique() > 1
        if mixed and not {SITE_GROUP, records.roles["site"]} & set(summed):
            raise InputError(
                f"{records.sheet.name} lists cases at several sites. Choose with --where "
                f"{SITE_GROUP}=NAME ({', '.join(icdo.GROUPS)}), or use --sum-over {SITE_GROUP}."
            )
        strata.refuse_several(records, rows, summed, repeats=False)
        return
    repeated = np.flatnonzero(cells.duplicated([*EDGES, "stratum"]))
    strata.refuse_several(records, rows, summed, repeats=bool(repeated.size))
    if repeated.size:
        cell = cells.iloc[repeated[0]]
        first = cells.line[(cells[[*EDGES, "stratum"]] == cell[[*EDGES, "stratum"]]).all(axis=1)]
        cause = f"this cell overlaps the one on line {first.iloc[0]}. Give each age and year once."
        raise records.error(int(cell.line), cause)
