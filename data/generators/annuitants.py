"""Writes data/synthetic_annuitants.csv: 50,000 made-up annuities, none of them a real person's.

They match the margins in Appendix A of Silverman and Simpson (2011), for the measuring life. The
paper gives no more than margins, so beyond them the characteristics are independent.
"""

from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2011
# Each margin maps a class to its count and its total amount.
AGE_AND_JOINT = {
    (60, True): (6_195, 11_696_685),
    (65, True): (9_520, 18_868_405),
    (70, True): (8_735, 16_968_975),
    (75, True): (7_420, 14_228_160),
    (80, True): (4_910, 9_996_950),
    (85, True): (1_955, 4_000_700),
    (90, True): (405, 838_685),
    (95, True): (95, 225_730),
    (60, False): (680, 1_025_055),
    (65, False): (1_445, 2_310_530),
    (70, False): (1_800, 3_149_585),
    (75, False): (2_080, 3_739_660),
    (80, False): (2_135, 3_446_145),
    (85, False): (1_590, 2_560_595),
    (90, False): (640, 964_730),
    (95, False): (375, 548_610),
    (100, False): (20, 35_320),
}
SEX = {"M": (27_500, 52_057_080), "F": (22_500, 42_547_440)}
ESCALATION = {0.05: (42_525, 79_788_090), 0.0: (7_475, 14_816_430)}
SIZE = {
    (100, 999): (28_990, 21_686_315),
    (1_000, 4_999): (17_695, 42_513_475),
    (5_000, 9_999): (2_775, 20_832_970),
    (10_000, 19_999): (450, 6_760_300),
    (20_000, 29_999): (50, 1_294_135),
    (30_000, 60_000): (40, 1_517_325),
}


def annuitants() -> pd.DataFrame:
    rng = np.random.default_rng(SEED)
    margins = (AGE_AND_JOINT, SEX, ESCALATION, SIZE)
    figures = [np.array(list(margin.values())) for margin in margins]
    classes = [rng.permutation(np.repeat(np.arange(len(f)), f[:, 0])) for f in figures]
    ages, sex, escalation, size = (
        np.array(list(m))[c] for m, c in zip(margins, classes, strict=True)
    )
    low, high = size.T
    place = ((figures[-1][:, 1] / figures[-1][:, 0])[classes[-1]] - low) / (high - low)
    amount = low + (high - low) * rng.beta(4 * place, 4 * (1 - place))
    for _ in range(200):  # scale to each margin in turn, keeping every amount within its class
        for each, figure in zip(classes, figures, strict=True):
            amount = np.clip(amount * (figure[:, 1] / np.bincount(each, amount))[each], low, high)
    age, joint = ages[:, 0] + rng.integers(0, 5, len(amount)), ages[:, 1] == 1
    return pd.DataFrame(
        {
            "id": np.arange(1, len(age) + 1),
            "sex": sex,
            "age": age,
            "annual_amount": amount.round().astype(int),
            "escalation": escalation,
            "spouse_age": np.where(joint, age + np.where(sex == "M", -3, 3), np.nan),
            "spouse_share": np.where(joint, 0.5, np.nan),
            "guarantee_years": np.maximum(65 - age, 0),  # five years certain from age 60
        }
    )


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "synthetic_annuitants.csv"
    annuitants().to_csv(path, index=False, float_format="%g", lineterminator="\n")
