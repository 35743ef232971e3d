"""The results of notebook 11 say what the code and the data give."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import NOTEBOOKS, RESULTS, ROOT, page_functions

from canorder import plan

DATA = ROOT / "notebooks" / "data"


def test_the_restaurant_has_every_day_and_its_licence():
    yaz = pd.read_csv(DATA / "yaz.csv", index_col="date", parse_dates=True)
    assert yaz.index.equals(pd.date_range("2013-10-04", "2015-11-07"))
    assert yaz.shape == (765, 7) and (yaz.sum(axis=1) == 0).sum() == 5
    assert "The ddop developers" in (DATA / "yaz_LICENSE.txt").read_text("utf-8")


def test_a_point_of_the_frontier_is_what_following_the_printed_plans_gives():
    sales = pd.read_csv(DATA / "snacks.csv", index_col="week")
    terms = dict(major_cost=80, minor_cost=15, holding_cost=2, lead_time=1, fill_rate=0.95)
    cost = unmet = arriving = 0
    for t in range(8, len(sales)):
        S, c, s = plan(sales[:t], **terms, progress=False)[["S", "c", "s"]].to_numpy(int).T
        if t == 8:
            stock = S
        position, demand = stock + arriving, sales.iloc[t].to_numpy()
        arriving = (S - position) * (position <= c) * (position <= s).any()
        stock = position - demand
        unmet += (demand - np.clip(position, 0, demand)).sum()
        cost += 2 * stock.clip(0).sum() + 15 * np.count_nonzero(arriving) + 65 * arriving.any()
    point = pd.read_csv(RESULTS / "fig_frontier.csv").query("method == 'coordinated'").iloc[1]
    assert point.cost == pytest.approx(cost / (len(sales) - 8))
    assert point.fill_rate == pytest.approx(100 * (1 - unmet / sales[8:].to_numpy().sum()))


@pytest.mark.parametrize(
    ("key", "method"),
    [("sharing", "independent, sharing deliveries"), ("apart", "independent, ordered apart")],
)
def test_the_savings_can_be_read_off_the_frontier_with_a_ruler(key, method):
    curves = pd.read_csv(RESULTS / "fig_frontier.csv").groupby("method")
    ours, theirs = curves.get_group("coordinated"), curves.get_group(method)
    matched = np.interp(ours.fill_rate, theirs.fill_rate, theirs.cost, left=np.nan, right=np.nan)
    stored = json.loads((RESULTS / "own_data.json").read_bytes())[key]
    assert stored == pytest.approx(100 * (1 - ours.cost / matched).mean(), abs=1.5)


def test_the_saving_over_a_schedule_is_that_over_refilling_every_week_by_hand():
    sales, fills, costs = pd.read_csv(DATA / "snacks.csv", index_col="week").to_numpy(), [], []
    for z in np.arange(0, 10, 0.25):
        cost = unmet = arriving = 0
        for t in range(8, len(sales)):
            two_weeks = 2 * sales[:t].mean(axis=0)
            S = np.rint(two_weeks + z * np.sqrt(two_weeks))
            if t == 8:
                stock = S
            shelf = stock + arriving
            arriving, stock = (S - shelf).clip(0), shelf - sales[t]
            unmet += (sales[t] - np.clip(shelf, 0, sales[t])).sum()
            cost += 2 * stock.clip(0).sum() + 15 * np.count_nonzero(arriving) + 65 * arriving.any()
        fills.append(100 * (1 - unmet / sales[8:].sum()))
        costs.append(cost / (len(sales) - 8))
    ours = pd.read_csv(RESULTS / "fig_frontier.csv").query("method == 'coordinated'")
    saving = 100 * (1 - ours.cost / np.interp(ours.fill_rate, fills, costs)).mean()
    stored = json.loads((RESULTS / "own_data.json").read_bytes())["schedule"]
    assert stored == pytest.approx(saving, abs=0.5)


@pytest.mark.parametrize("rival_costs", [(80, 200, 400), (400, 200, 80)])
def test_among_walks_that_meet_all_demand_the_cheapest_is_the_rival(rival_costs):
    saving = page_functions(NOTEBOOKS[11], np=np, pd=pd)["saving"]
    # One period for each walk: its demand, unmet demand and cost.
    ours, theirs = np.array([[[10, 0, 100]]]), np.array([[[10, 0, cost]] for cost in rival_costs])
    assert saving(ours, theirs) == pytest.approx(-25)
