"""The data behind notebook 13's figures, checked by other means."""

import json

import numpy as np
import oracles
import pandas as pd
import pytest
from helpers import BASE, RESULTS

from canorder import Item, Policy, approximate_cost
from canorder.system.exact import item_costs


@pytest.mark.parametrize("between, forcers", [("any two orders", 4), ("tea's opportunities", 3)])
def test_the_gaps_have_the_mean_that_the_exact_chain_gives(between, forcers):
    table = pd.read_csv(RESULTS / "fig_order_gaps.csv", index_col=[0, 1]).loc[between]
    gap = table.index.to_numpy()
    mean = 1 / item_costs([BASE] * 4, [Policy(38, 29, 19)] * 4)[1][:forcers].sum()
    assert np.average(gap, weights=table.simulated) == pytest.approx(mean, rel=0.025)
    assert np.allclose(table["exponential, same mean"], np.exp(-gap / mean) / mean, rtol=0.03)


def test_the_models_limit_against_the_full_generator():
    table = pd.read_csv(RESULTS / "fig_model_limit.csv", index_col=[0, 1])
    for costs, item in (
        ("all costs", Item(10, 80, 15, 4)),
        ("forced orders only", Item(10, 80, 0, 0)),
    ):
        case = [item] * 2, [Policy(20, 3, 0)] * 2
        error = 100 * (approximate_cost(*case) / oracles.chain_costs(*case).sum() - 1)
        assert table.loc[(costs, 3), "S − s = 20"] == pytest.approx(error, abs=1e-3)
        assert (table.loc[(costs, 0)] == 0).all()


def test_the_loss_adds_up_to_what_notebook_10_finds():
    split = pd.read_csv(RESULTS / "fig_loss_split.csv", index_col=0)["mean"]
    above = json.loads((RESULTS / "better_policy.json").read_bytes())["mean"]
    assert split.sum() == pytest.approx(above["Algorithm 1"], abs=0.005)
    assert split["the can-order form"] == pytest.approx(above["coordinate"], abs=0.005)
