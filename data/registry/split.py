"""Every stratum of a registry table, from one reading of its file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError, unknown_name
from . import strata
from .columns import find_column
from .extract import FileSource, Selection, open_records
from .read import read_records
from .table import RegistryTable


def read_strata(
    source: FileSource,
    by: Sequence[str],
    *,
    population: FileSource | None = None,
    splice: Mapping[int, FileSource] | None = None,
    **choices: Any,
) -> Iterator[tuple[dict[str, str], RegistryTable | InputError]]:
    """Each stratum's labels, and its table or why it has none. The rest is as `read_table`."""
    selection = Selection(**choices)
    records = open_records(source, selection, "cases")
    known, names = list(records.frame.columns), []
    for key in by:
        if (name := find_column(key, known)) is None:
            raise InputError(f"{records.sheet.name}: {unknown_name('column', key, known[:40])}")
        names.append(name)
    chosen = strata.select(records, selection.where)
    for values, rows in chosen.groupby(list(dict.fromkeys(names)), observed=True, sort=False):
        labels = dict(zip(dict.fromkeys(names), map(str, values), strict=True))
        # A case listing, which always comes with a population, takes its years from all its rows.
        frame = rows if population is None else records.frame
        part = replace(records, frame=frame, roles=dict(records.roles), notes=list(records.notes))
        narrowed = replace(selection, where={**selection.where, **labels})
        try:
            yield labels, read_records(part, narrowed, population, splice)
        except InputError as error:
            yield labels, error
