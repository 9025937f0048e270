"""From records of text to numbers: each row's cell, count and person-years."""

import math
import re
from collections import Counter

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.numbers import decimal_mark, parse_number
from ..files.sheet import each_label, labels_in
from . import columns as naming
from .labels import (
    TOTAL,
    UNKNOWN,
    Label,
    age_intervals,
    is_total,
    parse_label,
    ungrouped,
    year_intervals,
)
from .records import Records

VALUES = ("cases", "person_years")
_SUPPRESSED = re.compile(r"suppressed|\^|\*|<=? ?(\d+)")
_UNAVAILABLE = re.compile(r"missing|not (applicable|available)|#?n/?a|nan|null|~|\.+")
_USUAL_THRESHOLD = 16


def parse_cells(
    records: Records, rows: pd.DataFrame, left_out: Counter[str], listing: bool
) -> pd.DataFrame:
    """The edges of each of `rows` that is a real cell. The index is the position in `rows`."""
    cells = pd.DataFrame({"line": rows.index})
    reason = np.full(len(rows), "", dtype=object)
    for axis in ("year", "age"):
        labels = rows[records.roles[axis]]
        intervals = _intervals(records, axis, listing)
        spans = {x: v for x, v in intervals.items() if isinstance(v, tuple)}
        edges = each_label(labels, lambda x, spans=spans: spans.get(x, (math.nan, math.nan)))
        cells[[f"{axis}_start", f"{axis}_end"]] = edges.reshape(-1, 2)
        if f"{axis}_end" in records.roles:
            cells[f"{axis}_end"] = _ends(records, rows, axis, cells[f"{axis}_start"])
        kinds = {TOTAL: "totals", UNKNOWN: f"of unknown {axis}"}
        for kind, words in kinds.items():
            reason[each_label(labels, lambda x, k=kind, i=intervals: i.get(x) == k)] = words
    reason[np.isinf(cells.age_end) & (reason == "")] = "of the open last age group"
    for name in rows.columns:
        if naming.plain(name) == "notes":
            reason[each_label(rows[name], is_total)] = "totals"
    unread = (reason == "") & cells[["age_start", "year_start"]].isna().any(axis=1).to_numpy()
    for position in np.flatnonzero(unread):
        reason[position] = _why_unread(records, rows.iloc[position], cells.iloc[position])
    left_out.update(reason[reason != ""])
    return cells[reason == ""]


def _intervals(records: Records, axis: str, listing: bool) -> dict[str, Label]:
    """Widths are inferred from the whole file, since one stratum may lack some groups."""
    name = records.roles[axis]
    labels = records.labels(name)
    bare = {x: v[0] for x in labels if isinstance(v := parse_label(x), tuple) and math.isnan(v[1])}
    if f"{axis}_end" in records.roles:
        return {x: (bare[x], math.nan) if x in bare else _wordy(x) for x in labels}
    names = set(map(naming.plain, records.frame.columns))
    if (
        axis == "age"
        and records.roles.get("person_years", "").lower() == "py"
        and (names & {"id code", "cancer code"} and set(bare.values()) <= set(range(1, 20)))
    ):
        # CI5plus numbers its groups: 1 is 0-4, 18 is 85+, and 19 is unknown.
        groups: dict[float, Label] = {i: (5.0 * i - 5, 5.0 * i) for i in range(1, 18)}
        groups |= {18: (85.0, math.inf), 19: UNKNOWN}
        return {x: groups[bare[x]] if x in bare else _wordy(x) for x in labels}
    numbers = [value for x, value in bare.items() if not re.search("[a-z]", x)]
    like_codes = len(bare) >= len(labels) - 1 and 17 <= max(numbers, default=0) <= 20
    if axis == "age" and like_codes and ("recode" in name.lower() or min(numbers) == 1):
        raise InputError(
            f"{records.sheet.name}: '{name}' runs from {min(numbers):g} to {max(numbers):g}, "
            "like codes for age groups. Give SEER*Stat's .dic file, or keep CI5plus's "
            "cancer_code column. If these are ages, write them as '1 years', '2 years'."
        )
    if listing:
        labels = [f"{x} years" if x in bare else x for x in labels]  # A person's age, not a group.
    try:
        intervals, notes = (age_intervals if axis == "age" else year_intervals)(labels)
    except InputError as error:
        raise InputError(f"{records.sheet.name}: {error}") from None
    records.notes += notes
    return {x: intervals[y] for x, y in zip(records.labels(name), labels, strict=True)}


def _wordy(label: str) -> Label:
    found = parse_label(label)
    return found if isinstance(found, str) or (found and found[1] == math.inf) else None


def _ends(records: Records, rows: pd.DataFrame, axis: str, starts: pd.Series) -> np.ndarray:
    def end(label: str) -> float:
        is_open = axis == "age" and label.casefold() in ("", "inf", "+", "na", "999")
        return math.inf if is_open else parse_number(ungrouped(label).replace(",", "."))

    ends = each_label(rows[records.roles[f"{axis}_end"]], end)
    # Only the last group can be open; an empty end elsewhere is a missing value.
    ends = np.where(np.isinf(ends) & (starts < starts.max()), math.nan, ends)
    pairs = pd.DataFrame({"start": starts, "end": ends}).dropna().drop_duplicates()
    start, stop = pairs.sort_values("start").to_numpy().T
    gaps = start[1:] - stop[:-1]
    if 1 in gaps and 0 not in gaps and (stop - start != 1).any():
        records.notes.append(f"{axis}_end stops one short of the next start: read as inclusive.")
        return ends + 1
    return ends


def _why_unread(records: Records, row: pd.Series, cell: pd.Series) -> str:
    """The kind of a row that has no age or year. One that looks like data is an error."""
    values = [row[records.roles[role]] for role in VALUES if role in records.roles]
    counted = bool(values) and all(re.fullmatch(r"[-+]?\d[\d ,.']*", x) for x in values)
    if (
        any(map(is_total, row))
        and counted
        and "" in (row[records.roles[a]] for a in ("age", "year"))
    ):
        return "totals"
    axis = "age" if math.isnan(cell.age_start) else "year"
    numeric = any(x[:1].isdigit() for x in values)
    if not counted and axis == "age" and (math.isnan(cell.year_start) or (values and not numeric)):
        return "of titles or footnotes"
    label = row[records.roles[axis]]
    example = "30-34, or 30" if axis == "age" else "1990-1994, or 1990"
    dated = " It looks like a date: format the column as text." * bool(
        re.search(r"\d[-/.]\d+[-/.]\d|\d-[A-Za-z]{3}|[A-Za-z]{3}-\d", label)
    )
    raise records.error(row.name, f"cannot read the {axis} '{label}'.{dated} Write {example}.")


def parse_values(
    records: Records, rows: pd.DataFrame, decimal: str | None, suppressed_below: int | None
) -> pd.DataFrame:
    """Counts with their bounds, and person-years; `usable` is false where a mark stands instead."""
    sheet, frame = records.sheet, records.frame
    names = {role: records.roles[role] for role in VALUES if role in records.roles}
    hints = [frame[name] for name in frame.columns if naming.is_statistic(name)]
    whole = [frame[name] for name in names.values()]
    mark = decimal or sheet.decimal or decimal_mark(whole, hints, sheet.delimiter, sheet.name)
    values = pd.DataFrame({"usable": np.ones(len(rows), bool)})
    for role, name in names.items():
        column = rows[name].cat.remove_unused_categories()
        values[role] = each_label(column, lambda x: parse_number(x, mark))
        odd = column[values[role].isna().to_numpy()]
        for label in labels_in(odd):
            text = label.casefold()
            if _UNAVAILABLE.fullmatch(text) or (role != "cases" and _SUPPRESSED.fullmatch(text)):
                values.loc[(column == label).to_numpy(), "usable"] = False
            elif role != "cases" or (text and not _SUPPRESSED.fullmatch(text)):
                cause = f"'{label}' is not a number" if label else "no person-years"
                raise records.error(
                    odd.index[odd == label][0], f"{cause} (column {name}). Correct it."
                )
    if "cases" in names and values.cases[values.usable].isna().any():
        values[["cases_min", "cases_max"]] = _bounds(records, rows, mark, suppressed_below)
    return values


def _bounds(records: Records, rows: pd.DataFrame, mark: str, below: int | None) -> np.ndarray:
    """The least and the most that each count can be: NaN for an empty one with no threshold."""
    if {"cases_min", "cases_max"} <= set(rows.columns):
        ends = [each_label(rows[x], parse_number) for x in ("cases_min", "cases_max")]
        return np.column_stack(ends)
    column = rows[records.roles["cases"]]
    last = " ".join(records.sheet.grid.tail(30).astype(object).to_numpy().ravel())
    stated = re.search(r"(?:fewer|less) than (\d+) (?:cases|deaths)", records.sheet.footer + last)
    threshold = below or (int(stated[1]) if stated else _USUAL_THRESHOLD)
    # A file that shows its zeros has not suppressed any.
    least = float("0" in records.labels(records.roles["cases"]))

    def bounds(label: str) -> tuple[float, float]:
        if match := _SUPPRESSED.fullmatch(label.casefold()):
            most = int(match[1]) - ("=" not in label) if match[1] else threshold - 1
            return min(least, most), most
        if not label and below:
            return least, below - 1
        value = parse_number(label, mark)
        return value, value

    if not (below or stated) and any(
        x in ("suppressed", "^", "*") for x in map(str.casefold, labels_in(column))
    ):
        records.notes.append(
            f"The file does not say when counts are suppressed, so under {threshold} is assumed. "
            "Change that with --suppressed-below."
        )
    return each_label(column, bounds)
