"""CSV in which users' text stays text when a spreadsheet opens it."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|['\t\r]")


def text_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that hold text, not numbers or truth values."""
    return [name for name in frame.columns if not pd.api.types.is_numeric_dtype(frame[name])]


def to_csv(frame: pd.DataFrame, digits: int = 12) -> str:
    """CSV text. A leading apostrophe guards each label that would be taken for a formula."""
    guarded = frame.assign(**{name: frame[name].map(_guard) for name in text_columns(frame)})
    return guarded.rename(columns=_guard).to_csv(
        index=False, lineterminator="\n", float_format=f"%.{digits}g"
    )


def from_csv(path: Path, text: Sequence[str]) -> pd.DataFrame:
    """The frame that `to_csv` wrote, given the names of its text columns."""
    frame = pd.read_csv(path, dtype=str, keep_default_na=False).rename(columns=_unguard)
    for name in frame.columns:
        column = frame[name]
        if name in text:
            frame[name] = column.map(_unguard)
        else:
            frame[name] = pd.to_numeric(column.replace({"True": "1", "False": "0"}))
    return frame


def _guard(value: str) -> str:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _unguard(value: str) -> str:
    return value.removeprefix("'")
