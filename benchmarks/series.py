"""The CI5plus series on which forecasts are developed, and those on which they are tested."""

import os
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from hpvfit.data import RegistryTable, read_table

POPULATIONS = {
    "Denmark": 20800099,
    "Norway": 57800099,
    "SEER 9 white": 84002010,
    "SEER 9 black": 84002030,
}
TESTED = {"oral, men": (1, 2), "oral, women": (2, 2), "cervix": (2, 16)}
Series = tuple[str, RegistryTable, int]  # A name, forty years of cells, and the last to train on.


def _tables() -> Iterator[tuple[str, int, int, pd.DataFrame]]:
    rows = pd.read_csv(Path(os.environ["HPVFIT_DATA"]) / "ci5plus/data.csv")
    for name, code in POPULATIONS.items():
        for (sex, site), part in rows[rows.id_code == code].groupby(["sex", "cancer_code"]):
            yield name, sex, site, part


def _window(part: pd.DataFrame, cutoff: int) -> RegistryTable:
    return read_table(part, ages="30-84", years=(cutoff - 29, cutoff + 10))


def test_series() -> Iterator[Series]:
    """The twelve of the benchmark: trained on 1978-2007."""
    names = {value: key for key, value in TESTED.items()}
    for name, sex, site, part in _tables():
        if (sex, site) in names:
            yield f"{name}, {names[sex, site]}", _window(part, 2007), 2007


def development_series() -> Iterator[Series]:
    """Other sites, and earlier cut-offs. No count that the benchmark predicts is among them."""
    for name, sex, site, part in _tables():
        for cutoff in (1987, 1997, 2007):
            held_back = site == 1 or (site in (2, 16) and cutoff + 10 > 2007)
            if not held_back and part.year.min() <= cutoff - 29:
                table = _window(part, cutoff)
                if table.cells.query("year_start <= @cutoff").cases.sum() >= 1000:
                    yield f"{name}, sex {sex}, site {site}, to {cutoff}", table, cutoff
