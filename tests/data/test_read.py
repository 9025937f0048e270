import pandas as pd
import pytest

from hpvfit.data import InputError, read_table

HEADER = "age_start,age_end,year_start,year_end,cases,person_years\n"
NCI = """Title: Made up,,,
"Description: a, b",,,
Start Year: 1990,,,
Start Age: 40,,,
Interval (Years): 5,,,
1.5,1000,2,1100
3,900,4,950
"""


def read(tmp_path, text, **options):
    (tmp_path / "table.csv").write_text(text)
    return read_table(tmp_path / "table.csv", **options)


def test_nci_apc(tmp_path):
    table = read(tmp_path, NCI)
    assert table.title == "Made up"
    assert table.cells.to_numpy().tolist() == [
        [40, 45, 1990, 1995, 1.5, 1000],
        [40, 45, 1995, 2000, 2, 1100],
        [45, 50, 1990, 1995, 3, 900],
        [45, 50, 1995, 2000, 4, 950],
    ]


def test_a_frame_reads_as_its_file_does(tmp_path):
    cells = read(tmp_path, NCI).cells
    pd.testing.assert_frame_equal(read_table(cells[::-1]).cells, cells)
    pd.testing.assert_frame_equal(read(tmp_path, cells.to_csv(index=False)).cells, cells)


def test_ranges_are_inclusive(tmp_path):
    assert read(tmp_path, NCI, ages="45-49", years="1990-1994").cells.cases.tolist() == [3]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("35,40,2000,2005,-1,100", "negative"),
        ("35,40,2000,2005,1,0", "no person-years"),
        ("34,40,2004,2006,1,100", "overlaps the one on line 2"),
        ("40,35,2000,2005,1,100", "ends before"),
        ("35,40,2000,2005,100,1", "more cases than person-years"),
    ],
)
def test_a_bad_row_is_named_with_its_line(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"table.csv, line 3: .*{cause}"):
        read(tmp_path, f"{HEADER}30,35,2000,2005,1,100\n{row}\n")
