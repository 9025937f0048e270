"""Read a tidy CSV or an input file of NCI's APC tool."""

import csv
import hashlib
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..errors import InputError, unknown_name
from ..ranges import Range, parse_range
from .table import COLUMNS, EDGES, RegistryTable, checked_cells

TableSource = str | Path | pd.DataFrame | RegistryTable


def read_table(
    source: TableSource,
    *,
    where: Mapping[str, str | int] | None = None,
    sum_over: Sequence[str] = (),
    ages: Range | None = None,
    years: Range | None = None,
) -> RegistryTable:
    """One stratum of a registry table. `ages` and `years` are inclusive, such as "30-84"."""
    name = "table"
    if isinstance(source, RegistryTable):
        table = source
    elif isinstance(source, pd.DataFrame):
        table = RegistryTable(source.set_axis(range(1, len(source) + 1)))
    else:
        name, table = str(source), _read_file(Path(source))
    cells = table.cells
    for column in [*COLUMNS, *(where or {}), *sum_over]:
        if column not in cells:
            raise InputError(f"{name}, line 1: {unknown_name('column', column, cells)}")
    for column, value in (where or {}).items():
        cells = cells[cells[column].astype(str) == str(value)]
    cells = cells.assign(**{c: pd.to_numeric(cells[c], errors="coerce") for c in COLUMNS})
    for axis, wanted in (("age", ages), ("year", years)):
        if wanted is not None:
            first, last = parse_range(wanted, f"{axis}s")
            cells = cells[(cells[f"{axis}_start"] >= first) & (cells[f"{axis}_end"] <= last + 1)]
    if sum_over and len(cells):
        parts = [checked_cells(part[COLUMNS], name) for _, part in cells.groupby(list(sum_over))]
        cells = pd.concat(parts).groupby(EDGES).sum().reset_index()
    return replace(table, cells=checked_cells(cells[COLUMNS], name))


def _read_file(path: Path) -> RegistryTable:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    reader = csv.reader(io.StringIO(content.decode("utf-8-sig", errors="replace")))
    rows = {i: [field.strip() for field in row] for i, row in enumerate(reader, 1) if any(row)}
    if not rows:
        raise InputError(f"{path}: the file is empty.")
    header = rows[min(rows)]
    inputs = {path.name: hashlib.sha256(content).hexdigest()}
    if header[0].startswith("Title:"):
        return RegistryTable(_nci_apc(rows, path), header[0][6:].strip(), inputs=inputs)
    body = {line: dict(zip(header, row, strict=False)) for line, row in list(rows.items())[1:]}
    return RegistryTable(pd.DataFrame.from_dict(body, orient="index"), path.name, inputs=inputs)


def _nci_apc(rows: dict[int, list[str]], path: Path) -> pd.DataFrame:
    lines = list(rows)
    try:
        year, age, width = (int(rows[line][0].split(":")[1]) for line in lines[2:5])
    except (ValueError, IndexError):
        raise InputError(f"{path}, lines 3-5: give the start year, start age and width.") from None
    cells, index = [], []
    for i, line in enumerate(lines[5:]):
        for j, pair in enumerate(zip(rows[line][::2], rows[line][1::2], strict=False)):
            if any(pair):
                a, y = age + i * width, year + j * width
                cells.append([a, a + width, y, y + width, *pair])
                index.append(line)
    return pd.DataFrame(cells, columns=COLUMNS, index=index)
