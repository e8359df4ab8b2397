"""Tables as publishers lay them out. Every figure here is made up, but for the published files'."""

import numpy as np
import pandas as pd
import pytest

from file_reading import by_the_advice, excel, heard
from lifebooks import InputError, read_curve, read_table
from lifebooks.inputs import read_improvement
from notebook_runs import published_file

MEN, WOMEN = [0.25, 0.5, 1], [0.125, 0.375, 1]


def lines(pattern):
    """Three rows, from age 97."""
    rows = zip(range(97, 100), MEN, WOMEN, [800, 600, 300], [800, 700, 437.5], strict=True)
    return "".join(pattern.format(x=x, m=m, f=f, lm=a, lf=b) + "\n" for x, m, f, a, b in rows)


BOTH_SEXES = {
    "q and y": "age,qx,qy\n" + lines("{x},{m},{f}"),
    "letters": "Age,M,F\n" + lines("{x},{m},{f}"),
    "M for mujer": "Edad,H,M\n" + lines("{x},{m},{f}"),
    "letters after q": "age,qx_f,qx_m\n" + lines("{x},{f},{m}"),
    "women first": "Age,Females,Males\n" + lines("{x},{f},{m}"),
    "headings over functions": "Age,Men,,Women,\nx,lx,qx,lx,qx\n" + lines("{x},{lm},{m},{lf},{f}"),
    "survivors": ",Hommes,Femmes\nÂge,lx,lx\n" + lines("{x},{lm},{lf}"),
    "an age each": "Maschi,,,Femmine,\nEtà,qx,,Età,qx\n" + lines("{x},{m},,{x},{f}"),
    "worded ages": ";Männer;Frauen\n;q(x);q(x)\n" + lines("{x} Jahre;{m};{f}").replace(".", ","),
    "stacked": "Males\nage,qx\n" + lines("{x},{m}") + "\nFemales\nage,qx\n" + lines("{x},{f}"),
    "long": "sex,age,qx\n" + lines("F,{x},{f}") + lines("M,{x},{m}"),
}


@pytest.mark.parametrize("layout", BOTH_SEXES)
def test_each_sex_gets_its_own_rates_and_neither_is_assumed(write, layout):
    path = write(BOTH_SEXES[layout])
    for sex, q in (("male", MEN), ("female", WOMEN)):
        table, warnings, _ = heard(read_table, path, sex)
        assert (table.first_age, table.sex, warnings) == (97, sex, "")
        assert table.q == pytest.approx(q)
    assert by_the_advice(read_table, path).q == pytest.approx(WOMEN)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,qx,,x,qx\n97,0.25,,99,1\n98,0.5,,,\n", ""),
        ("Age [x],q[x],q[x]+1,qx+2\n95,0.1,0.2,0.25\n96,0.1,0.2,0.5\n97,0.1,0.2,1\n", ""),
        ("year,age,qx\n" + lines("1950,{x},{f}") + lines("1960,{x},{m}"), "#year=1960"),
        (
            "Tafel\nfoo,bar,baz\n" + lines("{f},{x},{m}") + "7,8,9\n",
            "#columns=age:@B,qx:@C&rows=3-5",
        ),
        (lines("{x},{f},{m}"), "#columns=age:@A,qx:@C"),
        (",Dying between ages x and x + 1\nAge,qx\n" + lines("{x},{m}"), ""),
        ('Age,"Q(x, x+1)"\n' + lines("{x},{m}"), ""),
        ("Age,qx,ex\n,rate,years\n" + lines("{x},{m},2"), ""),
        (",Males,\nAge,Employee,Retiree\n" + lines("{x},{f},{m}"), "#part=retiree"),
        ("Age,2019-01-01,2020-01-01\n" + lines("{x},{f},{m}"), "#columns=qx:@B-@C&year=2020"),
        ("unit,age\\TIME_PERIOD\t2019\t2020\n" + lines("P,Y{x}\t{f}\t{m}"), "#year=2020"),
        ("age,qx\n97,250\n98,500\n99,1000\n", "#unit=qx:per_mille"),
        ("basis,age,qx\n" + lines("old,{x},{f}") + lines("new,{x},{m}"), "#keep=basis:new"),
        (
            "g,age,qx\n" + lines("2,{x},{f}") + lines("1,{x},{m}"),
            "#columns=sex:g&codes=1:M,2:F&sex=male",
        ),
        ("Age,Male smokers,Male non-smokers\n" + lines("{x},{f},{m}"), "#part=non-smoker"),
    ],
)
def test_one_table_however_it_is_laid_out_or_pointed_at(write, text, options):
    table, warnings, _ = heard(read_table, write(text) + options)
    assert (table.first_age, list(table.q), warnings) == (97, MEN, "")


@pytest.mark.parametrize(
    "text",
    [
        "age,qx\n97,250\n98,500\n99,1000\n",
        "basis,age,qx\n" + lines("new,{x},{m}") + lines("old,{x},{f}"),
        ",Loaded,Unloaded\nAge,qx,qx\n" + lines("{x},{m},{f}"),
        "year,age,qx\n"
        + "".join(lines(f"{t},{{x}},{{f}}") for t in (1950, 1960))
        + lines("1970,{x},{m}"),
        "Age,Male annuitants,,Age,Male\n" + lines("{x},{m},,{x},{f}"),
    ],
)
def test_a_refusal_s_advice_gives_the_table(write, text):
    assert by_the_advice(read_table, write(text)).q == pytest.approx(MEN)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("age,qx,qx loaded\n" + lines("{x},{m},{f}"), "", "'qx loaded' looks like another table"),
        ("Table\nMade up\nMales\n\nx,qx\n" + lines("{x},{m}"), "#sex=female", "is for males"),
        ("age,qx\n" + "".join(f"{x},{2 / x}\n" for x in range(20, 70)), "", "fall with age"),
        ("Rates of death (%)\nage,qx\n" + lines("{x},{m}"), "", "#unit=qx:percent"),
        ("Lapse rates\nage,qx\n" + lines("{x},{m}"), "", "but says 'Lapse rates'"),
        ("age,qx\n40,0.9\n41,0.95\n", "", "Is its unit right?"),
        ("Cohort rates\nage,2000,2001\n" + lines("{x},{m},{f}"), "", "years_are=birth"),
    ],
)
def test_a_doubt_is_a_warning(write, text, options, words):
    assert words in heard(read_table, write(text) + options)[1]


@pytest.mark.parametrize("seed", range(4))
def test_a_generation_meets_its_own_rates_whether_given_as_q_or_as_survivors(write, seed):
    rng = np.random.default_rng(seed)
    ages, births = np.arange(60, 70), np.arange(1950, 1956)
    q = np.vstack([rng.uniform(0.01, 0.3, (9, 6)), np.ones(6)])
    alive = 1e5 * np.vstack([np.ones(6), np.cumprod(1 - q[:-1], axis=0)])

    def wide(corner, values):
        rows = [[corner, *births], *([x, *row] for x, row in zip(ages, values, strict=True))]
        return "\n".join(",".join(map(str, row)) for row in rows)

    long = [f"{b},{x},{q[i, j]}" for i, x in enumerate(ages) for j, b in enumerate(births)]
    names = [
        write(wide("Age \\ Generation", q), "a.csv"),
        write(wide("age", q), "b.csv") + "#years_are=birth",
        write(wide("age", q) + "\nThe columns are years of birth.", "e.csv"),
        pd.DataFrame(q, pd.Index(ages, name="age"), pd.Index(births, name="cohort")),
        write(",Year of birth\n" + wide("age", alive), "c.csv"),
        write("\n".join(["birth year,age,qx", *rng.permutation(long)]), "d.csv"),
    ]
    age, born = rng.integers(9), rng.integers(6)
    by_hand = 0.5 + np.cumprod(1 - q[age:, born]).sum()
    for name in names:
        found = read_table(name).expectation(ages[age], births[born] + ages[age])
        assert found == pytest.approx(by_hand)


def test_one_year_s_blanks_do_not_cut_the_others_short(write):
    table = read_table(write("age,2000,2001\n100,0.5,0.5\n101,0.5,0.5\n102,,0.5\n103,,1\n"))
    assert table.expectation(100, 2001) == pytest.approx(0.5 + 0.5 + 0.25 + 0.125)


def test_open_ends_and_a_workbook_of_tables_and_scales(write):
    scale = [["Scale X, Males"], ["", 2030, "2031+"], ["≤ 97", 0.02, 0.01], [98, 0.03, 0.015]]
    rates = [["Age", "qx"], *zip(range(97, 100), MEN, strict=True)]
    path = write(excel({"Improvement": scale, "Base": rates}), "both.xlsx")
    found = read_improvement(path)
    assert (list(found.ages), list(found.years), found.values[1, 1]) == (
        [97, 98],
        [2030, 2031],
        0.015,
    )
    assert list(read_table(path).q) == MEN


def test_a_day_s_curve_from_terms_across(write):
    path = write("Spot, continuously compounded\nyears:,0.5,2\n2025-06-27,3,4\n2025-06-30,4,5\n")
    curve = by_the_advice(read_curve, path)
    assert curve.discount([0.5, 2]) == pytest.approx(np.exp([-0.02, -0.10]))
    earlier = read_curve(path + "#date=2025-06-27&unit=percent&compounding=semiannual")
    assert earlier.discount(2) == pytest.approx(1.02**-4)
    with pytest.raises(InputError, match=r"no rates on 2025-06-29.*#date=2025-06-27"):
        read_curve(path + "#date=2025-06-29&unit=percent&compounding=annual")


def test_series_whose_names_hide_their_terms(write):
    path = write("day,Y01,flag,Y02,Y10\n2025-06-30,4,,4.5,5\n")
    with pytest.raises(InputError, match="no row of terms"):
        read_curve(path)
    curve = by_the_advice(read_curve, path + "#columns=spot:@B-@E&terms=1-2,10")
    assert (list(curve.terms), list(curve.spots)) == ([1, 2, 10], [0.04, 0.045, 0.05])


def test_a_sheet_for_each_sex(write):
    sheets = {"HM": [0.2, 0.4, 1], "H": MEN, "M": WOMEN}
    rows = {name: [["Idade", "qx"], *enumerate(q, 97)] for name, q in sheets.items()}
    path = write(excel(rows), "tables.xlsx")
    assert list(read_table(path, "female").q) == list(read_table(path + "#part=M").q) == WOMEN


@pytest.mark.parametrize(
    ("name", "options", "q65"),
    [
        ("ons/nationallifetables3yearuk.xlsx", "sheet=2016-2018&sex=male", 0.012206),
        ("ons/nationallifetables3yearuk.xlsx", "sheet=2016-2018&sex=female", 0.007995),
        ("published/Sterbetafel2022-2024.csv", "sex=male", 0.01543007),
        (
            "published/USA_RP2014_MP2014_PensionPlan.xlsx",
            "sex=male&part=total males healthy annuitant, from C5",
            0.011013,
        ),
    ],
)
def test_published_tables(name, options, q65):
    table, warnings, _ = heard(read_table, f"{published_file(name)}#{options}")
    assert (table.at(65), warnings) == (pytest.approx(q65), "")


def test_published_generations_scales_and_curves():
    men = read_table(published_file("published/TGF05-TGH05.xls"), "male")
    assert (men.at(65, 2025), men.expectation(65, 2025)) == pytest.approx((0.004382, 25.449), 1e-4)
    scale = read_improvement(published_file("published/USA_RP2014_MP2014_PensionPlan.xlsx"), "male")
    assert scale.values[scale.ages == 65, scale.years == 2020] == [0.0058]
    curve = by_the_advice(read_curve, str(published_file("published/boe_nominal_2026_05.xlsx")))
    assert -np.log(curve.discount(10)) / 10 == pytest.approx(0.049545, abs=1e-6)
