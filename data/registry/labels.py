"""Labels of ages and periods, turned into half-open intervals."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..errors import InputError

Interval = tuple[float, float]  # The end is infinite for an open group, and NaN for a bare start.
TOTAL, UNKNOWN = "total", "unknown"
Label = Interval | str | None

_TOTAL = re.compile(
    r"(grand |sub)?totals?\b.*|both\b.*|overall|sum|persons|combined"
    r"|all\b(?!\W+(the )?(others?|remaining|rest|else)\b).*"
    r"|males? (and|&) females?|females? (and|&) males?|men and women"
)
_UNKNOWN = re.compile(r"(age )?(unk(nown)?|missing|not (stated|known)|unspecified|n/?[as])( age)?")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_OTHER_MONTHS = {"mai": 5, "maj": 5, "mei": 5, "okt": 10}
# The age groups that a spreadsheet can mistake for a date.
_DATE_LIKE = {(1, 4), (5, 9), (10, 14), (1, 9), (5, 14), (10, 19)}


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label.casefold()))


def ungrouped(label: str) -> str:
    """A year without the thousands separator that a spreadsheet gave it, as in 2,005."""
    return re.sub(r"^([12])[ ,.'](\d{3})\b", r"\1\2", label)


def parse_label(label: str) -> Label:
    """An interval as written, TOTAL, UNKNOWN, or None if the label cannot be read."""
    text = label.casefold().rstrip("*†‡ ")
    if is_total(text):
        return TOTAL
    if _UNKNOWN.fullmatch(text):
        return UNKNOWN
    text = re.sub(
        r"^(aged?s?|x|y)(?=[\s_]*[\d<>])|(?<![a-z])(years?|yrs?|y|old|of age)\b", "", text
    )
    text = text.replace("_", " ").strip()
    text = ungrouped(text)
    forms = {
        _NUMBER: lambda a: (a, math.nan),
        r"(\d+)\s*(?:-+|to|/| )\s*(\d+)": lambda a, b: (a, b + 1),
        r"\[(\d+), ?(\d+)\)": lambda a, b: (a, b),
        r"(?:<|under|less than)\s*(\d+)": lambda b: (0.0, b),
        r"(\d+)\s*(?:\+|-|plus|(?:and|or|&)\s*(?:over|older|above|up|more))": lambda a: (
            a,
            math.inf,
        ),
        r"(?:>=?|≥|over)\s*(\d+)": lambda a: (a, math.inf),
    }
    for pattern, interval in forms.items():
        if match := re.fullmatch(pattern, text):
            return interval(*(float(part.replace(",", ".")) for part in match.groups()))
    return None


def from_date(label: str) -> Interval | None:
    """The age group that a spreadsheet turned into this date, if only one group fits."""
    numbers = [int(part) for part in re.findall(r"\d+", label)]
    word = "".join(re.findall("[a-z]+", label.casefold()))[:3]
    month = _MONTHS.index(word) + 1 if word in _MONTHS else _OTHER_MONTHS.get(word)
    parts = [*numbers, month] if month else numbers
    if not re.fullmatch(r"\w+([-/. ]+\w+){1,2}\.?", label) or len(parts) < (2 if month else 3):
        return None
    small = [part for part in parts if part < 100]
    pairs = {(min(small), max(small))} if len(small) == 2 else set()
    if len(parts) == 3 and 1 in small:  # "10-14" as the first of October 2014.
        pairs |= {(a, b % 100) for a in small for b in parts if b > 100}
    fitting = pairs & _DATE_LIKE
    return next((float(a), b + 1.0) for a, b in fitting) if len(fitting) == 1 else None


def age_intervals(labels: Iterable[str]) -> tuple[dict[str, Label], list[str]]:
    """Each label's interval, and notes on whatever had to be inferred."""
    parsed, notes = {label: parse_label(label) for label in labels}, []
    dates = {x: group for x, value in parsed.items() if not value and (group := from_date(x))}
    if dates:
        found = ", ".join(f"'{x}' as {a:g}-{b - 1:g}" for x, (a, b) in dates.items())
        notes.append(f"A spreadsheet turned age groups into dates. Read {found}.")
    return _with_widths(parsed | dates, "age", notes), notes


def year_intervals(labels: Iterable[str]) -> tuple[dict[str, Label], list[str]]:
    """Each label's interval, with centuries supplied, and notes on whatever was inferred."""
    parsed, notes = {label: parse_label(label) for label in labels}, []
    spans = {x: v for x, v in parsed.items() if isinstance(v, tuple)}
    first = None
    if spans and all(a < 100 and math.isfinite(b) for a, b in spans.values()):
        starts = sorted(a for a, _ in spans.values())
        first = max(pairwise([starts[-1] - 100, *starts]), key=lambda pair: pair[1] - pair[0])[1]
        first += 1900 if first >= 40 else 2000
        notes.append(f"The years have two digits. The earliest was read as {first:g}.")
    for label, (start, end) in spans.items():
        start = start if first is None else first + (start - first) % 100
        end = start + (end - 1 - start) % 100 + 1 if end <= 100 else end
        parsed[label] = (start, end) if 1800 <= start <= 2300 and end != math.inf else None
    return _with_widths(parsed, "year", notes), notes


def _with_widths(parsed: dict[str, Label], axis: str, notes: list[str]) -> dict[str, Label]:
    """Give an end to each label that is a bare number."""
    spans = {x: v for x, v in parsed.items() if isinstance(v, tuple)}
    bare = {x: a for x, (a, b) in spans.items() if math.isnan(b)}
    if not bare:
        return parsed
    # A number is a single year if it has a unit, as in "30 years"; and beside ranges such as 1-4,
    # unless most of the numbers are further apart.
    ranges = [(a, b) for a, b in spans.values() if math.isfinite(b)]
    steps = [b - a for a, b in pairwise(sorted(set(bare.values())))]
    single = ranges and steps.count(1) >= len(steps) / 2
    if single or any(re.search("[a-z]", x.casefold()[1:]) for x in bare):
        return parsed | {x: (a, a + 1) for x, a in bare.items()}
    starts = sorted({a for a, _ in spans.values()})
    widths = dict(zip(starts, _widths(starts, axis), strict=True))
    widest = max(widths.values())
    if all(a % 1 and not (a - widths[a] / 2) % 1 for a in bare.values()):
        notes.append(f"The {axis}s were read as midpoints of intervals {widest:g} wide.")
        return parsed | {x: (a - widths[a] / 2, a + widths[a] / 2) for x, a in bare.items()}
    if widest > 1:
        last = max(bare.values())
        caution = " If that group is open, leave it out with --ages." if axis == "age" else ""
        notes.append(
            f"Each {axis} was read as the start of an interval, the last being "
            f"{last:g}-{last + widths[last] - 1:g}.{caution}"
        )
    return parsed | {x: (a, a + widths[a]) for x, a in bare.items()}


def _widths(starts: Sequence[float], axis: str) -> list[float]:
    steps = [b - a for a, b in pairwise(starts)] or [1.0]
    abridged = list(starts[:3]) == [0, 1, 5] and set(steps[2:]) <= {5}
    if len(set(steps)) == 1 or abridged:
        return [*steps, steps[-1]][: len(starts)]
    if steps.count(1) >= len(steps) / 2:
        return [1.0] * len(starts)  # Single years, some of them absent.
    raise InputError(
        f"the {axis}s {', '.join(f'{x:g}' for x in starts[:12])} are unevenly spaced, so their "
        f"widths are unclear. Write them as ranges, or add a column {axis}_end."
    )
