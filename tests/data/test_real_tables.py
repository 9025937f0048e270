"""Every real registry file is read, or refused with its reason."""

import pandas as pd
import pytest

from hpvfit.data import InputError, read_population, read_table


def ci5(code, sex, site, ages):
    return {"where": {"id_code": code, "sex": sex, "cancer_code": site}, "ages": ages}


@pytest.mark.parametrize(
    ("name", "options", "cells", "cases"),
    [
        ("nci-apc/OralCan.csv", {}, 63, 17_226),
        ("seerstat/stomach-single-years.csv", {}, 3825, 53_594),
        ("seerstat/stomach-single-years.csv", {"ages": "30-84"}, 2475, 53_107),
        ("cdc-wonder/all-sites-1999-2016.txt", {"where": {"sex": "male"}}, 324, 13_074_964),
        ("ci5plus/data.csv", ci5(84002010, 1, 2, "30-84"), 440, 62_676),
        ("ci5plus/data.csv", ci5(84002099, 2, 16, "20-84"), 520, 43_441),
        ("denmark-epi/testisDK.csv", {"ages": "15-64"}, 2700, 8290),
    ],
)
def test_published_totals(real_data, name, options, cells, cases):
    table = read_table(real_data / name, **options).cells
    assert (len(table), table.cases.sum()) == (cells, cases)


def test_every_nci_file(real_data):
    paths = sorted((real_data / "nci-apc").iterdir())
    assert len(paths) == 5
    for path in paths:
        raw = pd.read_csv(path, skiprows=5, header=None).dropna(axis=1, how="all").dropna()
        cells = read_table(path).cells
        assert cells[["cases", "person_years"]].to_numpy().ravel() == pytest.approx(
            raw.to_numpy().ravel()
        )


@pytest.mark.parametrize(
    ("cases", "population", "first", "last"),
    [
        (
            "norway-colon/colon-men-Norway.txt",
            "norway-colon/men-Norway.txt",
            [0, 5, 1958, 1963, 1, 788390],
            [80, 85, 1993, 1998, 615, 183972],
        ),
        (
            "nci-apc-run/input_events.csv",
            "nci-apc-run/input_offset.csv",
            [33, 37, 1993, 1997, 461, 5059030],
            [85, 89, 2005, 2009, 7977],
        ),
    ],
)
def test_matrices(real_data, cases, population, first, last):
    cells = read_table(real_data / cases, population=real_data / population).cells.to_numpy()
    assert (list(cells[0]), list(cells[-1][: len(last)])) == (first, last)


def test_a_future_population(real_data):
    cells = read_population(real_data / "norway-colon/men-Norway-pred.txt").cells
    assert sorted(set(cells.year_start)) == [1998, 2003, 2008, 2013, 2018]


def test_myeloma_keeps_only_the_rows_that_it_has(real_data):
    path = real_data / "cdc-wonder/myeloma-1999-2022.csv"
    raw = pd.read_csv(path).query("Sex == 'Female' and `Age Groups Code` != '85+'")
    table = read_table(path, where={"Sex": "Female"})
    assert (len(table.cells), table.cells.cases.sum()) == (len(raw), raw.Count.sum())
    assert any("not taken as zeros" in note for note in table.notes)


def test_the_recipe_for_lexis_triangles(real_data):
    path = real_data / "denmark-epi/lungDK.csv"
    cells = read_table(path, columns={"age": "A5", "year": "P5"}, sum_over=["up"]).cells
    raw = pd.read_csv(path)
    assert len(cells) == 110
    assert (cells.cases.sum(), cells.person_years.sum()) == pytest.approx(
        (raw.D.sum(), raw.Y.sum())
    )


def test_the_recipe_for_scotland(real_data):
    wide = pd.read_csv(real_data / "scotland/opendata_inc9721_scotland.csv").query("Sex == 'Male'")
    stubs = ["IncidencesAge", "IncidenceRateAge"]
    long = pd.wide_to_long(wide, stubs, ["CancerSite", "Year"], "age", suffix=r"\w+")[stubs]
    everyone = long.loc["All cancer types"]
    years = 1e5 * everyone.IncidencesAge / everyone.IncidenceRateAge
    site = long.loc["Oropharyngeal cancers"]
    cells = read_table(
        pd.DataFrame({"cases": site.IncidencesAge, "person_years": years}), ages="30-84"
    ).cells
    assert len(cells) == 11 * 25
    rate = 1e5 * cells.cases.iloc[-1] / cells.person_years.iloc[-1]
    assert rate == pytest.approx(site.IncidenceRateAge[2021, "80To84"])


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("cdc-wonder/msa-crc-incidence-50-79.txt", "no age column"),
        ("seerstat/bc_1975-1979_incidence.dic", "no year column"),
        ("seerstat/bc_1975-1979_incidence.txt", "no year column"),
        ("seerstat/bc_1975-1979_stagefreq.dic", "found no table of cases by age and year"),
        ("seerstat/esophagus2018_0120.txt", "no year column"),
        ("ci5plus/data.csv", "several strata"),
        ("ci5plus/id_dict.csv", "found no table"),
        ("norway-colon/colon-men-Norway.txt", "--population"),
        ("scotland/opendata_inc9721_scotland.csv", "no age column|found no table"),
        ("us-reference/np2017_d1.csv", "no age column|found no table"),
        ("us-reference/PerLifeTables_F_Hist_TR2020.csv", "no age column|found no table"),
        ("us-reference/nis-teen-coverage.csv", "no age column|found no table"),
        ("nhanes/DEMO_C.xpt", "not a text file"),
    ],
)
def test_refusals(real_data, name, reason):
    with pytest.raises(InputError, match=reason):
        read_table(real_data / name)
