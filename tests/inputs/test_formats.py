"""The same synthetic lives in every format, and the quick ways of reading against the slow."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from file_reading import by_the_advice
from lifebooks import InputError, read_curve, read_table
from lifebooks.inputs import cells, journal
from lifebooks.inputs.annuitants import read_annuitants
from lifebooks.inputs.formats import delimited
from lifebooks.inputs.formats.grid import Cells


def book(count, seed=0):
    rng = np.random.default_rng(seed)
    married = rng.random(count) < 0.5
    return pd.DataFrame(
        {
            "id": [f"{number:05}" for number in range(count)],
            "sex": rng.choice(["M", "F"], count),
            "age": rng.integers(55, 100, count),
            "annual_amount": rng.lognormal(8, 1, count).round(2),
            "spouse_age": np.where(married, 60, np.nan),
            "spouse_share": np.where(married, 0.5, np.nan),
        }
    )


def assert_holds(found, frame):
    assert list(found.id) == list(frame["id"])
    assert list(found.female) == list(frame["sex"] == "F")
    assert list(found.age) == list(frame["age"])
    assert list(found.amount) == list(frame["annual_amount"])
    assert list(found.spouse_share) == list(frame["spouse_share"].fillna(0))


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


FORMATS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "commas": lambda frame: frame.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n"),
    "quoted": lambda frame: "Title\n\n" + frame.to_csv(index=False, quoting=1) + "Source: none\n",
    "padded": lambda frame: frame.to_csv(index=False).replace(",", " , "),
    "gz": lambda frame: gzip.compress(frame.to_csv(index=False).encode()),
    "zip": lambda frame: zipped({"a/book.csv": frame.to_csv(index=False), "__MACOSX/x": "x"}),
    "parquet": lambda frame: frame.to_parquet(),
}


@pytest.mark.parametrize("count", [20, delimited.LONG_FROM + 500])
@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_lives(write, form, count):
    frame = book(count)
    assert_holds(read_annuitants(write(FORMATS[form](frame))), frame)


def test_a_data_frame_stands_in_for_a_file():
    frame = book(20)
    assert_holds(read_annuitants(frame.set_index("id")), frame)
    renamed = frame.rename(columns={"age": "A"})
    assert_holds(read_annuitants({"path": renamed, "columns": "age:A"}), frame)
    table = read_table("soa:2338")
    assert list(read_table(table.to_frame()).q) == list(table.q)
    assert read_curve(pd.DataFrame({"term": [1, 2], "spot": [0.01, 0.02]})).spot(
        2
    ) == pytest.approx(0.02)


def test_a_zip_of_several_files_asks_which(write):
    files = {"men.csv": "age,qx\n98,0.3\n99,1", "women.csv": "age,qx\n98,0.2\n99,1"}
    path = write(zipped(files), "tables.zip")
    assert by_the_advice(read_table, path).at(98) == 0.3
    assert read_table(path + "#file=women").at(98) == 0.2
    assert read_table(path + "#part=2").source == "women.csv in tables.zip"


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_the_size_limit_holds_once_unpacked(write, monkeypatch, pack):
    monkeypatch.setattr(journal, "MAX_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_table(write(pack(b"age,qx\n" + b"98,0.3\n" * 200_000)))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("00007,M,70,10,,", r"rows 9 \(00007\), 1202 \(00007\), column id: duplicate"),
        ("X,M,70,ten,,", "row 1202, column annual_amount: 'ten' is not a number"),
        ("X,M,70,1.2.3,,", "row 1202, column annual_amount: '1.2.3' is not a number"),
        ("X,M,70,-5,,", r"row 1202 \(id X: -5\), column annual_amount"),
        ("X,M,70,,,", r"row 1202 \(id X\), column annual_amount: the cell is blank"),
        ("X,U,70,10,,", "row 1202, column sex: 'U' is not known"),
        ("X,M,70,1,000,60,0.5", "row 1202 has 7 cells"),
        ('X,M,70,"10,,', "row 1202: a quotation mark"),
    ],
)
def test_a_fault_deep_in_a_long_file_is_found_and_placed(write, row, cause):
    rows = book(delimited.LONG_FROM + 500).to_csv(index=False).splitlines()
    rows.insert(1201, row)
    with pytest.raises(InputError, match=cause):
        read_annuitants(write("\n".join(rows)))


@pytest.mark.parametrize("seed", range(6))
def test_plain_numbers_read_the_same_by_the_quick_way(seed):
    rng = np.random.default_rng(seed)

    def digits(least):
        return "".join(rng.choice(list("0012579"), rng.integers(least, 5)))

    mark = ".,"[seed % 2]
    words = [
        rng.choice([digits(0), digits(0) + mark + digits(1), digits(1) + mark]) for _ in range(500)
    ]
    column = Cells.of_text(words).take(np.arange(7, 500))
    for quick, slow in zip(cells._plain_readings(column), cells._any_readings(column), strict=True):
        np.testing.assert_array_equal(quick, slow)


@pytest.mark.parametrize("prefix", ["", "POLICY-2025-", "é" * 9, "x" * 70])
def test_a_repeated_id_is_never_missed(prefix):
    ids = [f"{prefix}{number}" for number in range(3000)]
    assert Cells.of_text([*ids, ids[1234]]).may_repeat
    assert Cells.of_text(ids).may_repeat == (len(prefix) == 70)
