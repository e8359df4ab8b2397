import numpy as np
import pandas as pd
import pytest
from pymort import MortXML

from lifebooks import InputError, read_curve, read_table
from lifebooks.inputs import read_improvement
from lifebooks.inputs.population import read_deaths_and_exposures, read_population, read_rates
from notebook_runs import published_file


@pytest.mark.parametrize(
    "text",
    [
        "age,qx\n60,0.1\n61,0.5\n62,0.7\n",
        "x;q (‰)\n62;700\n61;500\n60;100\n",
        "age,lx\n60,1000\n61,900\n62,450\n63,0\n",
        "age,sex,qx\n60,M,0.1\n61,M,0.5\n62,M,1\n60,F,0.2\n61,F,0.2\n62,F,1\n",
        "Age,Males,Females\n60,10%,20%\n61,50%,20%\n62,100%,100%\n",
    ],
)
def test_layouts_by_age(write, text):
    table = read_table(write(text), "male")
    assert (table.first_age, table.q.tolist()) == (60, pytest.approx([0.1, 0.5, 1]))


def test_layouts_by_age_and_year(write):
    wide = write("Our table\nage,2020,2021\n60,0.1,0.09\n61,0.2,0.19\n62,1,1\n")
    table = read_table(wide)
    assert table.rates(60).tolist() == [0.1, 0.19, 1]
    assert np.array_equal(read_table(write(table.to_frame().to_csv(), "long.csv")).q, table.q)
    assert read_table(f"{wide}#year=2021").q.tolist() == [0.09, 0.19, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age,qx\n60,1.5\n61,2.5\n", "rows 2.*above 1"),
        ("age,qx\n60,0.1\n61,0.1\n62,0.1\n64,1\n", "age 63 is missing"),
        ("age,qx\n60,0.1\n60,0.2\n61,1\n", "repeat"),
        ("age,qx\n60,0.1\n61,\n62,1\n", "age 61 is blank"),
        ("age,lx\n60,100\n61,101\n62,1\n", "lx rises after age 60"),
        ("age,year,qx\n60,2020,0.1\n61,2020,1\n60,2021,0.1\n", "no row for age 61 in 2021"),
        ("age,male,female\n60,0.1,0.1\n61,1,1\n", "sex="),
        ('<!DOCTYPE x [<!ENTITY a "b">]><XTbML>&a;</XTbML>', "not XML that can be read"),
    ],
)
def test_a_broken_table_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(write(text))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("number", [887, 1501, 2338, 32003])
def test_standard_tables_agree_with_pymort(number):
    theirs = MortXML.from_id(number).Tables[0].Values["vals"].to_numpy()
    ours = read_table(f"soa:{number}").q[:-1].ravel()
    assert np.array_equal(ours, theirs[: len(ours)])


def test_a_scale_and_a_table_are_not_taken_for_each_other():
    assert read_improvement("soa:924").values[65 - 1, 0] == 0.014  # Scale AA, male, at 65
    with pytest.raises(InputError, match="not a table of mortality"):
        read_table("soa:924")
    with pytest.raises(InputError, match="not a scale"):
        read_improvement("soa:887")


@pytest.mark.parametrize("number", [17, 428])
def test_soa_csv_is_the_same_table_as_its_xml(number):
    exported = read_table(published_file(f"soa/t{number}.csv"))
    assert np.array_equal(exported.q, read_table(f"soa:{number}").q)


@pytest.mark.parametrize(("sex", "at_birth"), [("male", 0.004224), ("female", 0.003503)])
def test_ons_tables_stand_side_by_side(sex, at_birth):
    path = published_file("ons/nationallifetables3yruk.xlsx")
    assert read_table({"path": path, "sheet": "2018-2020"}, sex).q[0] == at_birth


@pytest.mark.parametrize(
    ("year", "spots"), [(2015, [-0.00157, 0.00921, 0.0375]), (2022, [0.03176, 0.03092, 0.03284])]
)
def test_eiopa_curves(year, spots):
    path = published_file(f"eiopa/EIOPA_RFR_{year}1231_Term_Structures.xlsx")
    assert read_curve(path).spot([1, 10, 150]) == pytest.approx(spots)
    sheet = pd.read_excel(path, "RFR_spot_with_VA", header=1, engine="openpyxl")
    adjusted = read_curve(f"{path}#currency=GBP&va=yes")
    assert adjusted.spots == pytest.approx(sheet["United Kingdom"][8:158].to_numpy(float))
    with pytest.raises(InputError, match="Did you mean 'Sweden'"):
        read_curve(f"{path}#currency=Sweeden")


def test_curves_from_a_rate_or_a_file(write):
    assert read_curve("2.25%").spot(7) == pytest.approx(0.0225)
    assert read_curve(write("Maturity;Rate (%)\n2;3,5\n1;2,25\n")).spots == pytest.approx(
        [0.0225, 0.035]
    )
    for percent in (2.25, write("term,spot\n1,2.25\n")):
        with pytest.raises(InputError, match=r"0\.0225"):
            read_curve(percent)


@pytest.mark.parametrize("skip", [0, 2])
def test_hmd_files_with_or_without_their_title(write, skip):
    def copy(name):
        return write(
            "".join(published_file(f"hmd/{name}").read_text().splitlines(True)[skip:]), name
        )

    counts = read_deaths_and_exposures(
        copy("PRT.Deaths_1x1.txt"), copy("PRT.Exposures_1x1.txt"), "male"
    )
    assert (counts.ages[-1], counts.deaths[0, 0], (counts.exposure == 0).sum()) == (
        110,
        12891.93,
        229,
    )
    assert np.exp(read_rates(copy("PRT.Mx_1x1.txt"), "male").log_rates[0, 0]) == pytest.approx(
        0.152282
    )
    assert read_table(copy("USA.mltper_1x1.txt")).at(0, 1933) == 0.06486


def test_swapped_hmd_files_are_refused():
    files = [published_file(f"hmd/PRT.{name}_1x1.txt") for name in ("Exposures", "Deaths")]
    with pytest.raises(InputError, match="holds exposure"):
        read_deaths_and_exposures(*files)


def test_a_population_is_the_same_long_or_as_matrices(write):
    cells = pd.MultiIndex.from_product(
        [[60, 61], [2000, 2001], ["F", "M"]], names=["age", "year", "sex"]
    )
    rows = pd.DataFrame({"deaths": range(8), "exposure": range(100, 108)}, cells)
    path = write(rows.to_csv())
    matrices = (write(rows[c].groupby(["age", "year"]).sum().unstack().to_csv(), c) for c in rows)
    assert read_population(path).deaths.tolist() == [[1, 5], [9, 13]]
    assert np.array_equal(
        read_deaths_and_exposures(*matrices).exposure, read_population(path).exposure
    )
    assert read_population(path, "male").deaths.tolist() == [[1, 3], [5, 7]]
