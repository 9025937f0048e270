"""Read a registry table, in whichever form it comes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError, unknown_name
from ..ranges import Range
from .columns import divides_people, find_column
from .extract import FileSource, Selection, extract, open_records, require, within
from .parse import parse_cells
from .records import Records
from .strata import Where
from .table import EDGES, RegistryTable, checked_cells

TableSource = FileSource | RegistryTable


def read_table(
    source: TableSource,
    *,
    where: Where | None = None,
    sum_over: Sequence[str] = (),
    ages: Range | None = None,
    years: Range | None = None,
    population: FileSource | None = None,
    columns: Mapping[str, str] | None = None,
    splice: Mapping[int, FileSource] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    suppressed_below: int | None = None,
) -> RegistryTable:
    """One stratum of a table. `ages` and `years` are inclusive, such as "30-84".

    `splice` maps a year to the file that takes over from then on. docs/inputs.md has the rest.
    """
    sum_over = [sum_over] if isinstance(sum_over, str) else sum_over
    selection = Selection(
        where or {}, sum_over, ages, years, columns or {}, sheet, decimal, suppressed_below
    )
    if isinstance(source, RegistryTable):
        if where or sum_over or population is not None or splice:
            raise InputError("this table has been read already: only ages and years can be chosen.")
        cells = within(source.cells, selection, Counter())
        return replace(source, cells=checked_cells(cells, source.title))
    return read_records(open_records(source, selection, "cases"), selection, population, splice)


def read_records(
    records: Records,
    selection: Selection,
    population: FileSource | None,
    splice: Mapping[int, FileSource] | None,
) -> RegistryTable:
    """`read_table`, from a file that is open already."""
    table = _read(records, population, selection)
    for year, source in sorted((splice or {}).items()):
        later = _read(open_records(source, selection, "cases"), None, selection)
        table = _spliced(table, later, year)
    return replace(table, notes=(*table.notes, *_gaps(table.cells)))


def read_population(
    source: FileSource,
    *,
    where: Where | None = None,
    sum_over: Sequence[str] = (),
    ages: Range | None = None,
    columns: Mapping[str, str] | None = None,
) -> RegistryTable:
    """Cells with person-years, such as a future population. Every count is NaN."""
    selection = Selection(where or {}, sum_over, ages, columns=columns or {})
    records = _population(source, selection)
    cells = extract(records, selection).assign(cases=np.nan)
    return _table(checked_cells(cells, records.sheet.name), [records])


def _population(source: FileSource, selection: Selection) -> Records:
    records = open_records(source, selection, "person_years")
    require(records, "person_years")
    if "cases" in records.roles:
        records.frame = records.frame.drop(columns=records.roles.pop("cases"))
    return records


def _read(records: Records, population: FileSource | None, selection: Selection) -> RegistryTable:
    files = [records] if population is None else [records, _population(population, selection)]
    names = [name for each in files for name in each.frame.columns]
    for key in [*selection.where, *selection.sum_over, *selection.columns.values()]:
        if not find_column(key, names):
            raise InputError(f"{records.sheet.name}: {unknown_name('column', key, names[:40])}")
    if population is None:
        require(records, "person_years", "cases")
        cells = extract(records, selection)
    else:
        if "person_years" in records.roles:
            records.frame = records.frame.drop(columns=records.roles.pop("person_years"))
        _note_undivided(files, selection)
        cells = _joined(records, extract(files[1], selection), selection)
    return _table(checked_cells(cells, records.sheet.name), files)


def _note_undivided(files: list[Records], selection: Selection) -> None:
    """A file with no column for a choice among people is trusted to hold those people alone."""
    for key, each in product(filter(divides_people, selection.where), files):
        if not find_column(key, list(each.frame.columns)):
            each.notes.append(
                f"{Path(each.sheet.name).name} has no {key} column, so all of it is taken to be "
                f"of the chosen {key}. If it is not, the rates are wrong."
            )


def _table(cells: pd.DataFrame, files: list[Records]) -> RegistryTable:
    notes = dict.fromkeys(note for each in files for note in [*each.sheet.notes, *each.notes])
    if any("Show Suppressed: False" in each.sheet.footer for each in files):
        notes["This export omits suppressed rows. Export with Show Suppressed to keep them."] = None
    inputs = {name: digest for each in files for name, digest in each.sheet.inputs.items()}
    title = files[0].title or Path(files[0].sheet.name).name
    return RegistryTable(cells, title, tuple(notes), inputs)


def _joined(records: Records, population: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """The cases, with person-years from a second file."""
    if "cases" not in records.roles or ("site" in records.roles and _is_listing(records)):
        return _counted(records, population, selection)
    cells = extract(records, selection).reset_index()
    cells = cells.merge(population, how="left", on=EDGES).set_index("line")
    if len(lacking := cells[cells.person_years.isna()]):
        a, b, c, d = lacking[EDGES].iloc[0]
        raise records.error(
            lacking.index[0],
            f"the population file has no person-years for ages {a:g}-{b - 1:g} in {c:g}-{d - 1:g}. "
            "Give both files the same groups, or narrow --ages and --years.",
        )
    return cells


def _is_listing(records: Records) -> bool:
    return set(records.labels(records.roles["cases"])) <= {"1"}


def _counted(records: Records, population: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """A case listing, counted into the population's cells over the years that it covers."""
    cases = extract(records, selection, listing=True)
    every_year = parse_cells(records, records.frame, Counter(), listing=True)
    first, last = every_year.year_start.min(), every_year.year_end.max()
    cells = population[(population.year_end > first) & (population.year_start < last)]
    groups = cases.groupby(EDGES).size().reset_index(name="count")
    a, b, c, d = (groups[name].to_numpy()[:, None] for name in EDGES)
    e, f, g, h = (cells[name].to_numpy() for name in EDGES)
    inside = (a >= e) & (b <= f) & (c >= g) & (d <= h)
    split = ((a < f) & (b > e) & (c < h) & (d > g) & ~inside).any()
    if split:
        raise InputError(
            f"{records.sheet.name}: its age or year groups straddle the population's. "
            "Give a population whose cells hold the listing's groups whole."
        )
    if outside := groups["count"][~inside.any(axis=1)].sum():
        records.notes.append(f"Left out {outside:,} cases outside the population's cells.")
    records.notes.append("Each row was counted as one case, and a cell with no row as zero.")
    return cells.assign(cases=groups["count"].to_numpy(float) @ inside)


def _spliced(earlier: RegistryTable, later: RegistryTable, year: int) -> RegistryTable:
    for table in (earlier, later):
        if ((table.cells.year_start < year) & (table.cells.year_end > year)).any():
            raise InputError(
                f"{table.title} has a period that spans {year}. Splice between periods."
            )
    parts = earlier.cells.query("year_end <= @year"), later.cells.query("year_start >= @year")
    if any(part.empty for part in parts):
        raise InputError(
            f"a splice at {year} needs {earlier.title} before and {later.title} after."
        )
    return RegistryTable(
        checked_cells(pd.concat(parts, ignore_index=True), "the spliced table"),
        f"{earlier.title} + {later.title}",
        (*earlier.notes, *later.notes, f"From {year} on, the cells are those of {later.title}."),
        earlier.inputs | later.inputs,
    )


def _gaps(cells: pd.DataFrame) -> list[str]:
    """Notes on counts that are not known, and on holes in the grid of ages and years."""
    notes = []
    bounded = (
        int((cells.cases.isna() & cells.cases_max.notna()).sum()) if "cases_max" in cells else 0
    )
    if bounded:
        notes.append(f"{bounded:,} suppressed counts are censored observations, not zeros.")
    if empty := int(cells.cases.isna().sum()) - bounded:
        notes.append(
            f"{empty:,} counts are empty, and fits leave them out. If they were suppressed, give "
            "--suppressed-below N to use them as censored observations."
        )
    ages, years = (cells[[f"{x}_start", f"{x}_end"]].drop_duplicates() for x in ("age", "year"))
    is_grid = ages.age_start.is_unique and years.year_start.is_unique
    if is_grid and (absent := len(ages) * len(years) - len(cells)) > 0:
        notes.append(
            f"{absent:,} cells of the grid have no row. They are not taken as zeros; if they are "
            "absent for being small, fitted rates there will be too high."
        )
    return notes
