import numpy as np
import pytest

from contract_files import PENSION, SICKNESS, contract_from, one_life
from lifebooks import Curve, InputError, read_table
from lifebooks.inputs.contracts import find_contract, read_contract
from lifebooks.multistate.model import Model
from lifebooks.multistate.thiele import reserves


def band_of(contract):
    """`[bound, year, transition]`, in discrete time."""
    return Model.of(contract, Curve.flat(0)).band[:, :, 0]


def by_year(first_year, level):
    cells = [(x, t) for x in range(38, 46) for t in range(first_year, first_year + 4)]
    rows = [f"{x},{t},{level * x / 1000 * 0.9 ** (t - 2020)}\n" for x, t in cells]
    return "age,year,qx\n" + "".join(rows)


@pytest.mark.parametrize(
    ("name", "file"),
    [
        (1.1, "1_1"),
        ("1.5", "1_5"),
        ("case_1_1", "1_1"),
        (2, "2"),
        (2.0, "2"),
        ("Case 2", "2"),
        ("2_sensitivity", "2_sensitivity"),
    ],
)
def test_a_case_is_found_however_it_is_named(name, file):
    assert find_contract(name).location == f"sample:case_{file}.yaml"


def test_an_unknown_case_lists_those_that_ship():
    with pytest.raises(InputError, match=r"No case '1\.7' ships.*1\.5, 2"):
        find_contract(1.7)


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (
            PENSION,
            "state: alive, amount",
            "state: alvie, amount",
            r"payment 1 .*Did you mean 'alive'",
        ),
        (PENSION, "{state: alive, until", "{state: well, until", "premium, state: 'well' is not"),
        (PENSION, "start: alive", "start: born", "start: 'born' is not a state"),
        (PENSION, "benefit", "benfit", r"transition 1 \(alive → dead\).*Did you mean 'benefit'"),
        (PENSION, "payments:", "payouts:", "'payouts' is not a known key"),
        (PENSION, "time: discrete", "", "time is missing"),
        (PENSION, "time:", "format: 2\ntime:", "not in format 1"),
        (PENSION, "time:", "technical_rate: 2.25\ntime:", "For 2.25%, write 0.0225"),
        (PENSION, "time:", "end_age: 30\ntime:", "not after entry"),
        (PENSION, "time:", "states: [alive, gone]\ntime:", "to: 'dead' is not a state"),
        (PENSION, "entry_age: 30", "entry_age: 30.5", "not a whole number"),
        (PENSION, "entry_age: 30", "entry_age: 10", "at age 10 its table has no rate"),
        (PENSION.split("premium")[0], "entry_age: 30", "entry_age: 120", "leaves out age 120"),
        (PENSION, "benefit: 17", "benefit: 17,000", "a number has a comma"),
        (PENSION, "benefit: 17", "benefit: ", "benefit has no value"),
        (PENSION, "benefit: 17, ", "", "limit a benefit, and there is none"),
        (PENSION, "soa:34067", "soa:32003", r"at age \d+ the lower bound, .* is above the upper"),
        (PENSION, 'lower: "soa:34067"', "rate: 0.001", "both lower and upper"),
        (PENSION, "benefit", "band: [1, 2], benefit", "band and lower cannot both"),
        (PENSION, "from_age: 67", "from_age: 67, until_age: 60", "until_age, 60, is not after"),
        (PENSION, "from_age: 67", "from_age: 67, at_age: 70", "at_age and from_age cannot"),
        (PENSION, "from_age: 67", "per_year: 0", "per_year: 0 is outside"),
        (
            SICKNESS,
            "[0.9, 1.05]",
            "[1.05, 0.9]",
            r"transition 3 \(sick → dead\): at age 30 the lower",
        ),
        (SICKNESS, "[0.9, 1.05]", "[1.05, 1.1]", "outside its band"),
        (SICKNESS, "[0.9, 1.05]", "[0,9, 1,05]", "a list of 2 numbers"),
        (SICKNESS, "rate: 0.02", "rate: -0.02", "negative"),
        (SICKNESS, "rate: 0.02", "rate: 34066", "above the limit"),
        (SICKNESS, "rate: 0.02", "rate: .nan", "not a finite number"),
        (SICKNESS, "rate: 0.02", "rate: 0.01 * age", "was not found"),
        (SICKNESS, "rate: 0.02", "rate: !!python/name:math.pi ''", "not valid YAML"),
        (SICKNESS, "rate: 0.02", "rate: {weibull: [1, 2]}", "'weibull' is not a known key"),
        (SICKNESS, "0.14]", "1.14]", "c is 1.14"),
        (SICKNESS, "from: sick", "from: sik", "'sik' is not a state.*Did you mean 'sick'"),
        (SICKNESS, "from: sick", "from: active", "given twice"),
        (SICKNESS, "from: sick", "from: dead", "another state"),
        (SICKNESS, "to: sick", "to: off", "in quotes"),
        (SICKNESS, "end_age: 66", "", "end_age is needed"),
    ],
)
def test_a_fault_is_refused_with_its_place(write, text, old, new, cause):
    assert old in text
    with pytest.raises(InputError, match=rf"contract\.yaml.*{cause}"):
        contract_from(write, text.replace(old, new))


def test_exits_that_can_pass_one_are_refused_at_the_first_such_age(write):
    terms = one_life("discrete", {"rate": 0.5, "band": [1, 1.2], "benefit": 1}, end_age=60)
    terms["transitions"].append({"from": "alive", "to": "ill", "rate": 0.45, "rate_from_age": 52})
    with pytest.raises(InputError, match=r"transition 2 .*age 52 .*leaving alive.*sum to 1\.05"):
        contract_from(write, terms)


@pytest.mark.parametrize(
    ("covariance", "cause"),
    [
        ("{parameters: [{from: dead, to: alive, name: level}], matrix: [[1]]}", "no such"),
        ("{parameters: [{from: alive, to: dead, name: b}], matrix: [[1]]}", "not one law"),
        ("{parameters: [{from: alive, to: dead, name: level}], matrix: [[-1e-9]]}", "semi-def"),
        ("{parameters: [{from: alive, to: dead, name: level}], matrix: [[1, 0]]}", "list of 1"),
    ],
)
def test_an_impossible_covariance_is_refused(write, covariance, cause):
    with pytest.raises(InputError, match=cause):
        contract_from(write, f"{PENSION}covariance: {covariance}")


def test_numbers_may_be_written_as_people_write_them(write):
    plain, spelt = (
        reserves(Model.of(contract_from(write, text), Curve.flat(0))).at_entry
        for text in (
            SICKNESS,
            "format: 1\n" + SICKNESS.replace("0.02", "2%").replace("0.000076", "76e-6"),
        )
    )
    assert plain == spelt


def test_tables_are_found_beside_the_contract_and_read_along_one_cohort(write):
    write(by_year(2020, 1), "light.csv")
    write(by_year(2021, 2), "heavy.csv")
    terms = one_life("discrete", {"lower": "light.csv", "upper": "heavy.csv", "benefit": 1})
    lower, best, upper = band_of(contract_from(write, terms))[..., 0]
    assert lower == pytest.approx(read_table(write(by_year(2020, 1))).rates(40, 2021))
    assert upper == pytest.approx(read_table(write(by_year(2021, 2))).rates(40, 2021))
    assert best == pytest.approx((lower + upper) / 2)
    with pytest.raises(InputError, match="starts in 2021"):
        contract_from(write, terms, valuation_year=2020)


def test_a_table_of_disability_is_not_closed_by_certain_disability(write):
    write("age,incidence\n40,0.01\n41,0.02\n", "disability.csv")
    terms = one_life("discrete", {"rate": 0.1, "benefit": 1}, end_age=44)
    terms["transitions"].append({"from": "alive", "to": "disabled", "rate": "disability.csv"})
    with pytest.raises(InputError, match="at age 42 its table has no rate"):
        contract_from(write, terms)
    terms["transitions"][1]["rate_until_age"] = 42
    assert band_of(contract_from(write, terms))[1, :, 1].tolist() == [0.01, 0.02, 0, 0]


def test_certain_death_closes_the_other_exits_under_any_multiple(write):
    table = write("age,qx\n40,0.1\n41,0.2\n")
    terms = one_life("discrete", {"rate": table, "band": [0.5, 2], "benefit": 1})
    terms["transitions"].append({"from": "alive", "to": "lapsed", "rate": 0.05})
    band = band_of(contract_from(write, terms, table_scale=0.9))
    assert band[:, 0] == pytest.approx(np.array([[0.045, 0.05], [0.09, 0.05], [0.18, 0.05]]))
    assert band[:, 1].tolist() == [[1, 0]] * 3


def test_a_guarantee_outlasts_the_table(write):
    payments = [{"state": "alive", "amount": 1}, {"state": "dead", "amount": 1, "until_age": 45}]
    terms = one_life("discrete", {"rate": write("age,qx\n40,0.1\n41,0.2\n")}, payments=payments)
    assert reserves(Model.of(contract_from(write, terms), Curve.flat(0))).at_entry == pytest.approx(
        5
    )


def test_risks_are_told_from_the_names_and_the_shape(write):
    moves = [("well", "ill"), ("ill", "well"), ("ill", "morto"), ("well", "lapsed")]
    transitions = [{"from": a, "to": b, "rate": 0.1, "benefit": 1} for a, b in moves]
    terms = one_life("discrete", {}, end_age=45) | {"start": "ill", "transitions": transitions}
    risks = [move.risk for move in contract_from(write, terms).transitions]
    assert risks == ["disability", "recovery", "mortality", "other"]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (SICKNESS.replace("start: active", "start: sick"), "never reaches active"),
        (SICKNESS.replace("sick, to: dead", "sick, to: activ"), "Check that it is not active"),
        (PENSION.replace('lower: "soa:34067", upper', "band: [1, 2], rate"), "1 at age 106"),
        (PENSION + "end_age: 65", r"payment 1 (alive) pays nothing"),
    ],
)
def test_what_looks_like_a_slip_is_noted(write, text, note):
    assert note in " ".join(contract_from(write, text).notes)


@pytest.mark.parametrize("case", ["1.2", "1.3", "1.4", "1.5"])
def test_a_case_on_stand_ins_says_so(case):
    assert "stand-in" in read_contract(case).notes[0]
