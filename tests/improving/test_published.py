"""Convergence against the SOA's scales, and Li-Lee against the R package MultiMoMo."""

import numpy as np
import pytest

from lifebooks.improving.converging import converge
from lifebooks.improving.li_lee import fit_li_lee, joint_indices
from lifebooks.inputs import read_improvement
from lifebooks.inputs.population import read_population
from notebook_runs import published_file


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize(("scale", "jump_off"), [("MP-2020", 2016), ("MP-2021", 2017)])
def test_the_rule_rebuilds_the_published_scale(scale, jump_off, sex):
    mp_2020 = {"male": "soa:3610", "female": "soa:3609"}[sex]
    rates = read_improvement(
        mp_2020 if scale == "MP-2020" else published_file("pensions/mp2021.csv"), sex
    )
    printed = rates.values[:, rates.years > jump_off]
    ours = converge(rates.values[:, rates.years == jump_off][:, 0], rates.ages, 0.0135, 20)
    assert np.abs(ours - printed)[(rates.ages >= 40) & (rates.ages <= 95)].max() < 1e-4


def test_belgium_among_fourteen_countries():
    path = published_file("lilee_europe_1970_2018.csv")

    def read(area, sex):
        return read_population(f"{path}#keep=area:{area}", sex).within((0, 90), (1988, 2018))

    fits = [fit_li_lee(read("BE", sex), read("ALL", sex)) for sex in ("male", "female")]
    indices = joint_indices(fits)
    assert indices.persistence[1::2] == pytest.approx([0.869899, 0.945798], rel=1e-5)
    variances = [0.0300475, 0.0279542, 0.0469076, 0.0320072]
    assert indices.covariance.diagonal() == pytest.approx(variances, rel=1e-5)
