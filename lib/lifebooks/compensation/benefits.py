"""What an accident at work gives a right to: Herculano (2013), Tables 7 and 8, on Law 98/2009.

A benefit that repays expenses is given as its ceiling.
"""

from dataclasses import dataclass

from lifebooks.compensation.pensioners import STEP
from lifebooks.errors import InputError, suggest

INCAPACITIES = (
    *("temporary_absolute", "temporary_partial"),
    *("permanent_absolute", "permanent_regular_work", "permanent_partial"),
)
SUPPORT_MULTIPLE = 1.1  # every subsidy is counted in units of 1.1 IAS
SEVERE_FROM = 0.7
DESCRIPTIONS = {
    "allowance": "Allowance for the days off",
    "pension": "Pension, a year",
    "pension_from_65": "Pension from 65, a year",
    "attendance": "A carer's help, a month at most",
    "rehabilitation": "Retraining, a month at most",
    "severe_incapacity": "Subsidy for severe incapacity",
    "housing": "Adapting the home, at most",
    "remarriage": "Lump sum on remarriage",
    "death_subsidy": "Death subsidy",
    "funeral": "Funeral, at most",
    "no_beneficiary": "Due when there is no beneficiary",
}


@dataclass(frozen=True)
class Claim:
    """`wage` is gross, for a year, and is paid in `salaries` equal parts."""

    wage: float
    disability: float = 1.0
    dependants: int = 0
    days_off: int = 0
    salaries: int = 14


def incapacity_benefits(
    incapacity: str, claim: Claim, ias: float, as_printed: bool = False
) -> dict[str, float]:
    """The benefits due to a victim. `ias` is the monthly social support index.

    `as_printed` follows Table 7 in the four places where it departs from the law.
    """
    if incapacity not in INCAPACITIES:
        raise InputError(f"Unknown incapacity '{incapacity}'. {suggest(incapacity, INCAPACITIES)}")
    unit, degree = SUPPORT_MULTIPLE * ias, claim.disability
    retraining = {"rehabilitation": unit}
    if incapacity == "temporary_absolute":
        return {"allowance": _allowance(claim, 0.7, 1.0 if as_printed else 0.75)}
    if incapacity == "temporary_partial":
        share = degree if as_printed else 0.7 * degree
        return {"allowance": _allowance(claim, share, share)} | retraining

    def permanent(share: float, severity: float, housing: float = 12) -> dict[str, float]:
        return {
            "pension": share * claim.wage,
            "attendance": unit,
            "severe_incapacity": 12 * unit * severity,
            "housing": housing * unit,
        }

    if incapacity == "permanent_absolute":
        return permanent(0.8 + 0.1 * min(claim.dependants, 2), 1.0)
    if incapacity == "permanent_regular_work":
        # The law gives two ranges, and the coefficient places the claim within each.
        return permanent(0.5 + 0.2 * degree, 0.7 + 0.3 * degree) | retraining
    severity = degree if as_printed or degree >= SEVERE_FROM else 0.0
    return permanent(0.7 * degree, severity, housing=1 if as_printed else 12) | retraining


def _allowance(claim: Claim, first_year_share: float, later_share: float) -> float:
    """A month has 30 days. The holiday and Christmas salaries count only beyond 30 days off."""
    daily = claim.wage / claim.salaries / 30 if claim.days_off <= 30 else claim.wage / 360
    first_year = min(claim.days_off, 360)
    return daily * (first_year_share * first_year + later_share * (claim.days_off - first_year))


def death_benefits(
    wage: float,
    ias: float,
    spouse: bool = False,
    orphans: int = 0,
    parents: int = 0,
    alimony: float = 0.0,
) -> dict[str, dict[str, float]]:
    """The benefits of each group in a family, for the group as a whole.

    `alimony` is a former spouse's yearly maintenance, which caps that person's benefits.
    """
    unit = SUPPORT_MULTIPLE * ias
    caps = {"spouse": float("inf")} if spouse else {}
    caps |= {"former_spouse": alimony} if alimony else {}
    family = {}
    for partner, cap in caps.items():
        pension = min(0.3 * wage, cap)
        family[partner] = {
            "pension": pension,
            "pension_from_65": min(0.3 * STEP * wage, cap),
            "remarriage": 3 * pension,
            "death_subsidy": min(12 * unit / (2 if orphans else 1) / len(caps), cap),
        }
    if orphans:
        share = (0.2, 0.4, 0.5)[min(orphans, 3) - 1]
        family["orphans"] = {
            "pension": share * wage,
            "death_subsidy": 12 * unit / (2 if caps else 1),
        }
    if parents:
        shares = (0.1, 0.1) if family else (0.15, 0.15 * STEP)
        before, after = (min(each * parents, 0.3 if family else 0.8) * wage for each in shares)
        family["parents"] = {"pension": before, "pension_from_65": after}
    _share_out(family, 0.8 * wage)
    if not family:
        family["fund"] = {"no_beneficiary": 3 * wage}
    return family | {"funeral_payer": {"funeral": 4 * unit}}


def _share_out(family: dict[str, dict[str, float]], ceiling: float) -> None:
    """Cut the family's pensions in proportion where together they pass the ceiling.

    Pensions from 65 are cut on the footing that the orphans' have ended by then.
    """
    for names in (("pension", "remarriage"), ("pension_from_65",)):
        total = sum(group.get(names[0], 0.0) for group in family.values())
        for group in family.values() if total > ceiling else ():
            for name in group.keys() & names:
                group[name] *= ceiling / total
