"""Every stratum of a registry table, from one reading of its file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, unknown_name
from . import strata
from .columns import divides_people, find_column
from .extract import FileSource, Selection, open_records
from .read import read_records
from .records import Records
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
    names = list(dict.fromkeys(names))
    chosen = strata.select(records, selection.where)
    if population is not None:
        _refuse_shared(chosen, names, open_records(population, selection, "person_years"))
    groups = records.frame.groupby(names, observed=True, sort=False).indices
    for values in chosen[names].drop_duplicates().itertuples(index=False, name=None):
        labels = dict(zip(names, map(str, values), strict=True))
        # Every row stays: the widths of groups and the like are read from the whole file.
        part = replace(records, roles=dict(records.roles), notes=list(records.notes))
        part.positions = np.asarray(groups[values if len(names) > 1 else values[0]])
        narrowed = replace(selection, where={**selection.where, **labels})
        try:
            yield labels, read_records(part, narrowed, population, splice)
        except InputError as error:
            yield labels, error


def _refuse_shared(rows: pd.DataFrame, names: Sequence[str], population: Records) -> None:
    for name in filter(divides_people, names):
        if rows[name].nunique() > 1 and not find_column(name, list(population.frame.columns)):
            raise InputError(
                f"{population.sheet.name} has no {name} column, so each {name} would get the "
                "whole population. Add that column, with the same labels as the cases have."
            )
