"""SEER*Stat exports: a dictionary (.dic) that describes a data file of codes."""

import hashlib
import re
from pathlib import Path, PureWindowsPath

import pandas as pd

from ..errors import InputError
from ..files import text
from ..files.sheet import Sheet, read_sheets, relabelled, tidy

_DELIMITERS = {"tab": "\t", "comma": ",", "semicolon": ";", "semi-colon": ";", "space": " "}


def dictionary_for(path: Path) -> Path | None:
    """The file itself if it is a dictionary, or the dictionary of the same name beside it."""
    try:
        with path.open("rb") as file:
            head = file.read(4000).replace(b"\0", b"").lower()
    except OSError:
        return None
    if b"[system]" in head or b"[export options]" in head:
        return path
    if path.suffix.lower() not in (".txt", ".gz"):
        return None
    return _beside(path, [f"{re.sub(r'(?i)([.]txt)?([.]gz)?$', '', path.name)}.dic"])


def read_export(dictionary: Path, named: Path) -> Sheet:
    """The data as a sheet with a header and labels. `named` is the file that the user gave."""
    content = text.read_bytes(dictionary)
    sections = _sections(text.as_utf8(content, dictionary)[0].decode())
    options = sections.get("export options", {})
    variables = sections.get("variables", {})
    names = [name for key, name in variables.items() if re.fullmatch(r"var\d+name", key)]
    if not names:
        raise InputError(f"{dictionary} lists no [Variables]. Export it again from SEER*Stat.")
    data = named if named != dictionary else _data_file(dictionary, sections)
    delimiter = _DELIMITERS.get(options.get("field delimiter", "").lower())
    sheet = next(iter(read_sheets(data, delimiter).values()))
    grid = sheet.grid
    if options.get("variable names included", "").lower() == "true":
        grid = grid.iloc[1:]
    if grid.shape[1] != len(names):
        raise InputError(
            f"{data} has {grid.shape[1]} columns, but {dictionary.name} lists {len(names)}. "
            "Export the two files together, with every variable in rows."
        )
    columns = {}
    for i, name in enumerate(names):
        labels = sections.get(f"format={name}".lower(), {})
        if options.get("variable format", "numeric").lower() != "numeric":
            labels = {}
        elif labels and options.get("missing character", "").lower() == "period":
            labels = labels | {".": ""}
        column = pd.concat([pd.Series({0: name}), grid[i].astype(object)])
        columns[i] = relabelled(column, lambda x, labels=labels: labels.get(_code(x), str(x)))
    sheet.grid = pd.DataFrame(columns)
    sheet.decimal = None if delimiter == ";" else "."
    sheet.inputs = {dictionary.name: hashlib.sha256(content).hexdigest(), **sheet.inputs}
    return sheet


def _code(code: str) -> str:
    return str(int(code)) if code.isdecimal() else code


def _sections(content: str) -> dict[str, dict[str, str]]:
    """Keys in lower case. configparser would refuse the repeated and odd lines that occur."""
    sections: dict[str, dict[str, str]] = {}
    current: dict[str, str] = {}
    for line in map(str.strip, content.splitlines()):
        if line.startswith("[") and line.endswith("]"):
            current = sections.setdefault(
                re.sub(" ?= ?", "=", tidy(line[1:-1]), count=1).lower(), {}
            )
        elif "=" in line:
            key, _, value = line.partition("=")
            current[_code(tidy(key).lower())] = tidy(value)
    return sections


def _data_file(dictionary: Path, sections: dict[str, dict[str, str]]) -> Path:
    recorded = PureWindowsPath(sections.get("system", {}).get("output filename", "")).name
    wanted = [dictionary.stem + end for end in (".txt", ".txt.gz", ".gz", ".csv")]
    found = _beside(dictionary, [*wanted, recorded, f"{recorded}.gz"])
    if found is None:
        raise InputError(
            f"{dictionary} describes {wanted[0]}, which is not beside it. Put it there."
        )
    return found


def _beside(path: Path, names: list[str]) -> Path | None:
    present = {each.name.lower(): each for each in path.parent.iterdir() if each.is_file()}
    return next((present[name.lower()] for name in names if name.lower() in present), None)
