"""Recognise a sheet's layout, and give its rows as records with named columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.sheet import Sheet, each_label, labels_in, relabelled
from . import columns as naming
from .labels import from_date, parse_label

_SEARCHED = 100  # Rows in which to look for the header.


@dataclass(eq=False)
class Records:
    """Rows of text, indexed by line, and the column that plays each role.

    Readers of many strata give each one's `positions`, to save a search of every row.
    """

    sheet: Sheet
    frame: pd.DataFrame
    roles: dict[str, str]
    title: str = ""
    notes: list[str] = field(default_factory=list)
    positions: np.ndarray | None = None
    _labels: dict[str, list[str]] = field(default_factory=dict)

    def labels(self, name: str) -> list[str]:
        """A column's distinct texts in the whole file, whichever rows are chosen."""
        if name not in self._labels:
            self._labels[name] = labels_in(self.frame[name])
        return self._labels[name]

    def error(self, line: object, cause: str) -> InputError:
        return InputError(f"{self.sheet.name}, line {line}: {cause}")

    def others(self) -> list[str]:
        """The columns that may divide the rows into strata."""
        taken = {name for role, name in self.roles.items() if role not in ("site", "histology")}
        names = list(self.frame.columns)
        twins = {f"{name} Code" for name in names}
        return [x for x in names if x not in taken | twins and not naming.is_statistic(x)]


def recognise(sheet: Sheet, given: Mapping[str, str], value: str) -> Records:
    """`value` is the role of a matrix's entries: "cases" or "person_years"."""
    head = {line: list(row) for line, row in sheet.grid.head(_SEARCHED).astype(object).iterrows()}
    if any(
        naming.plain(row[0]).startswith("start year") and ":" in row[0] for row in head.values()
    ):
        return _nci_apc(sheet)
    named = {line: naming.candidates(row, given) for line, row in head.items()}
    header = max(named, key=lambda line: len(named[line]), default=None)
    if header is not None and len(named[header]) >= 2:
        return _long(sheet, int(str(header)), head[header], named[header])
    for line in head:
        if matrix := _matrix(sheet, int(str(line)), value):
            return matrix
    first = ", ".join(filter(None, next(iter(head.values()), [])))[:200]
    raise InputError(
        f"{sheet.name}: found no table of cases by age and year; the first row is '{first}'. "
        "Name the columns age, year, cases and person_years, or use --column ROLE=NAME."
    )


def _long(sheet: Sheet, line: int, names: list[str], found: dict[str, list[str]]) -> Records:
    frame = sheet.grid.loc[line + 1 :]
    roles = {role: matches[0] for role, matches in found.items()}
    records = Records(sheet, frame, roles)
    for role, matches in found.items():
        if len(matches) > 1 and role not in ("site", "histology"):
            cause = f"{' and '.join(matches)} could each be the {role}"
            raise records.error(line, f"{cause}. Choose with --column {role}=NAME.")
    last = max(i for i, name in enumerate(names) if name)
    for extra in frame.columns[last + 1 :]:
        spilled = frame.index[each_label(frame[extra], lambda x: bool(re.fullmatch(r"[\d.]+", x)))]
        before = frame.loc[spilled, frame.columns[last]]
        if len(spilled := spilled[each_label(before, lambda x: x[:1].isdigit())]):
            cause = "more fields than the header has. Put numbers that hold a comma in quotes."
            raise records.error(spilled[0], cause)
    kept = [i for i, name in enumerate(names) if name and name not in names[:i]]
    records.frame = frame.iloc[:, kept].set_axis([names[i] for i in kept], axis=1)
    for name in records.others():
        records.frame[name] = _one_spelling(records.frame[name])
    return records


def _one_spelling(column: pd.Series) -> pd.Series:
    """ "MALE" and "Male" are one stratum."""
    spellings = {label.casefold(): label for label in column.cat.categories[::-1]}
    if len(spellings) == len(column.cat.categories):
        return column
    return relabelled(column, lambda label: spellings[label.casefold()])


def _from_rows(sheet: Sheet, rows: list[tuple], names: list[str], title: str = "") -> Records:
    frame = pd.DataFrame(rows, columns=["line", *names], dtype=object).set_index("line")
    frame = frame.apply(lambda column: relabelled(column, str))
    return Records(sheet, frame, {name: name for name in names}, title)


def _nci_apc(sheet: Sheet) -> Records:
    """Header lines, then a row for each age with a count and a population for each period."""
    settings, rows = {}, {}
    for line, row in sheet.grid.astype(object).iterrows():
        key, colon, rest = row.iloc[0].partition(":")
        if colon and not rows:
            settings[naming.plain(key)] = " ".join([rest, *row.iloc[1:]]).strip()
        elif row.iloc[0][:1].isdigit() or any(x[:1].isdigit() for x in row.iloc[1:]):
            rows[line] = list(row)
    try:
        year, age = int(settings["start year"]), int(settings["start age"])
        width = int(settings.get("interval years") or settings.get("interval") or settings["year"])
    except (KeyError, ValueError):
        raise InputError(
            f"{sheet.name}: NCI's APC format needs the lines 'Start Year:', 'Start Age:' and "
            "'Interval (Years):', each with a whole number."
        ) from None
    used = max((np.flatnonzero(row)[-1] + 1 for row in rows.values()), default=0)
    cells = []
    for i, (line, row) in enumerate(rows.items()):
        if used % 2 or not row[used - 1]:
            cause = "each row needs a count and a population for every period. Fill the gap."
            raise InputError(f"{sheet.name}, line {line}: {cause}")
        for j in range(used // 2):
            a, y = age + i * width, year + j * width
            cells.append(
                (line, f"[{a},{a + width})", f"[{y},{y + width})", *row[2 * j : 2 * j + 2])
            )
    names = ["age", "year", "cases", "person_years"]
    return _from_rows(sheet, cells, names, settings.get("title", ""))


def _matrix(sheet: Sheet, line: int, value: str) -> Records | None:
    """Ages by years or years by ages, if the row at `line` is such a header."""
    header = [str(label) for label in sheet.grid.loc[line]]
    body = sheet.grid.loc[line + 1 :].head(1000).astype(object)
    body = body[(body.iloc[:, 1:] != "").any(axis=1)]
    if len(header) > 2 and not header[-1] and (body.iloc[:, -1] != "").all():
        header = ["", *header[:-1]]  # R writes no field above the row names.
    across = {i: label for i, label in enumerate(header) if i and label}
    if across:
        firsts = body.iloc[:, :2].to_numpy()
        body = body[[bool(parse_label(x) or from_date(x)) or y[:1].isdigit() for x, y in firsts]]
    if not across or body.empty or not all(parse_label(x) or from_date(x) for x in across.values()):
        return None
    starts = [x[0] for x in map(parse_label, across.values()) if isinstance(x, tuple)]
    if len(set(across.values())) < len(across) or any(x > 2300 or x % 0.5 for x in starts):
        return None
    evidence = _age_evidence(list(body.iloc[:, 0])) - _age_evidence(list(across.values()))
    if not evidence:
        corner = naming.plain(header[0])
        evidence = corner.startswith("age") - corner.startswith(("year", "period"))
    if not evidence:
        raise InputError(
            f"{sheet.name}, line {line}: cannot tell the ages from the years. Write the years "
            "with four digits, or add a header row that names the columns."
        )
    cells = [
        (at, row.iloc[0], across[i], row.iloc[i]) for at, row in body.iterrows() for i in across
    ]
    return _from_rows(
        sheet, cells, [*(["age", "year"] if evidence > 0 else ["year", "age"]), value]
    )


def _age_evidence(labels: list[str]) -> int:
    """Below 0 for four-digit years; above 0 for labels that only ages have."""
    if any(
        re.fullmatch(r"\D*(18|19|20|21)\d\d(\.\d+|\D+\d+\D*)?", x) and not from_date(x)
        for x in labels
    ):
        return -2
    return int(any(re.search(r"[+<]|^\d\b|years", x) for x in labels))
