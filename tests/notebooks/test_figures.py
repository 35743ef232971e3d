"""The data behind each figure, checked by other means. nbval ignores pictures."""

from dataclasses import replace

import numpy as np
import oracles
import pandas as pd
import pytest
from helpers import BASE, NOTEBOOKS, RESULTS, ROOT, page_functions, tagged
from scipy.special import pdtr
from statsmodels.discrete.discrete_model import Poisson

from canorder import Policy, simulate, thresholds
from canorder.compendium import study
from canorder.compendium.settings import Settings
from canorder.paper.bayesian_game import best_responses
from canorder.paper.model import stock_cost

OBSERVED = study.observe(Settings())


def data(name, **options):
    return pd.read_csv(RESULTS / f"{name}.csv", **{"index_col": 0, **options})


def test_every_figure_has_both_formats_and_its_data():
    for picture in (ROOT / "figures").glob("*.png"):
        assert picture.with_suffix(".pdf").exists() and (RESULTS / f"{picture.stem}.csv").exists()
    assert len(list((ROOT / "figures").glob("fig[1-8]_*.png"))) == 8


@pytest.mark.parametrize(("name", "lead_time"), [("fig1_policy", 0), ("fig7_inventory", 1)])
def test_the_paths_obey_the_policy(name, lead_time):
    path = data(name)
    orders = path[path.quantity > 0]
    level, forced = orders.position - orders.quantity, orders.order == "forced"
    assert (orders.position == orders.S).all()
    assert (level <= np.where(forced, orders.s, orders.c)).all()
    assert (forced.groupby("week").sum() == 1).all() and not forced.all()
    at_orders = path[path.index.isin(orders.index)]
    assert (at_orders.position > at_orders.c).all()  # nobody who could join stayed out
    for _, own in path.groupby("item"):
        placed, last = own.quantity[own.quantity > 0], own[~own.index.duplicated(keep="last")]
        ages = last.index.to_numpy()[:, None] - placed.index.to_numpy()
        on_order = ((ages >= 0) & (ages < lead_time - 2e-5)) @ placed.to_numpy()
        assert (last.position - last.stock == on_order).all()


def test_figure_7_has_four_items_under_the_monthly_plans():
    path, plans = data("fig7_inventory"), study.run(Settings())
    assert path.item.nunique() == 4 and 155.9 < path.index.max() < 157
    ruled = path[(path.index >= 48) & (path.index < 156)]
    assert (ruled.c.to_numpy() == plans.c[(ruled.index // 4).astype(int)].to_numpy()).all()


def test_figure_2_is_the_fit_of_statsmodels():
    shown = data("fig2_arrivals")
    demand, costs = OBSERVED.demand[: len(shown)], OBSERVED.costs[: len(shown)]
    fit = Poisson(demand, costs).fit(disp=0)
    assert shown.to_numpy() == pytest.approx(np.column_stack([demand, fit.predict()]))


def test_figures_3_and_5_are_the_forecasts_of_statsmodels_and_pandas():
    shown = data("fig5_demand_forecast")
    costs = np.vstack([[80, 15], OBSERVED.costs.reshape(39, 4, 2).mean(axis=1)])
    smoothed = pd.DataFrame(costs).ewm(alpha=0.2, adjust=False).mean().to_numpy()
    for month in range(12, 40):
        fit = Poisson(OBSERVED.demand[: 4 * month], OBSERVED.costs[: 4 * month]).fit(disp=0)
        assert shown.forecast[month + 1] == pytest.approx(np.exp(smoothed[month] @ fit.params))
    assert shown.actual.dropna().tolist() == OBSERVED.demand.reshape(39, 4).mean(axis=1).tolist()
    steps = data("fig3_receding_horizon")
    assert steps.forecast.tolist() == shown.forecast[steps.index + 1].tolist()


def test_figure_4_has_the_stationary_law_of_lemma_1():
    moves = data("fig4_chain").to_numpy()
    visits = np.linalg.matrix_power(moves, 500)[0]
    assert visits[:3] / visits[3] == pytest.approx([0.8**3, 0.8**2, 0.8])


def test_figure_6_is_the_full_sum():
    shown, plan = data("fig6_expected_cost"), study.run(Settings()).iloc[0]
    case = Settings().case(plan.demand_rate, plan.major_cost, plan.minor_cost)
    assert shown.to_numpy() == pytest.approx(oracles.full_grid_costs(*case, 4, range(4, 18)))


def test_figure_8_and_table_2_agree_with_other_seeds():
    shown, table = data("fig8_confidence"), data("table2")
    other = study.replicate(Settings(seed=99, replications=60))
    assert table.reproduced.tolist() == shown["mean"].tolist()
    assert (table.paper.tolist(), list(table)) == (
        list(study.TABLE2),
        ["paper", "reproduced", "low", "high"],
    )
    assert shown["mean"].tolist() == pytest.approx(other.mean(axis=1).tolist(), abs=0.6)
    margin = (shown.mean_high - shown["mean"]).mean()
    assert margin == pytest.approx(1.96 * other.std(axis=1).mean() / 10, rel=0.2)
    assert (other.ge(shown.run_low, axis=0) & other.le(shown.run_high, axis=0)).mean().mean() > 0.93
    assert data("fig_table2").drop(columns="equilibrium").equals(table)


def test_no_type_in_the_figure_of_the_whole_game_gains_by_moving():
    shown = data("fig_equilibrium")
    types = [replace(BASE, demand_rate=rate) for rate in shown.index]
    policies = [Policy(*levels) for levels in shown[["S", "c", "s"]].to_numpy()]
    assert [(each.S, each.s) for each in policies] == [thresholds(each, 3) for each in types]
    assert not best_responses(types, policies, 4, range(4, 18))[1].any()


def test_the_readings_start_from_table_2():
    table, ours = data("table2"), data("fig_readings").loc["our reading"]
    assert ours.tolist() == pytest.approx((table.reproduced - table.paper).tolist(), abs=1)


def test_convexity_fails_only_where_joining_is_nearly_free():
    shares = data("fig_convexity_map")
    assert shares.loc[0.003].max() > 20 and shares.loc[0.1:].max().max() == 0


def test_the_true_costs_agree_with_simulation():
    shown = data("fig_model_and_truth", header=[0, 1])
    for c in 22, 33:
        run = simulate([BASE] * 4, [Policy(38, c, 19)] * 4, 100_000, seed=5)
        assert shown.cost.true[c] == pytest.approx(run.cost / 4, abs=run.stderr)
        assert shown.rate.true[c] == pytest.approx(run.forced_orders[1:].sum(), rel=0.02)


@pytest.mark.parametrize(("name", "index"), [("fig_optimality_gap", 0), ("fig_sweeps", [0, 1])])
def test_no_method_beats_the_optimum_or_the_search(name, index):
    gaps = data(name, index_col=index)
    assert (gaps.coordinate >= 0).all() and (gaps.coordinate == gaps.min(axis=1)).all()


def test_better_service_costs_more_on_the_frontier():
    curves = data("fig_frontier").groupby("method")
    assert len(curves) == 4
    assert all(own.sort_values("fill_rate").cost.is_monotonic_increasing for _, own in curves)


def test_canorder_figures_reaches_every_figure_of_the_paper():
    code = "".join(cell.source for book in NOTEBOOKS for cell in tagged(book, "paper-figure"))
    names = [picture.stem for picture in (ROOT / "figures").glob("fig[1-8]_*.png")]
    assert all(f'"{name}"' in code for name in [*names, "fig_table2", "table2"])


def test_the_cost_with_a_voucher_for_each_backorder_agrees_with_simulation():
    names = page_functions(NOTEBOOKS[4], np=np, pdtr=pdtr, stock_cost=stock_cost)
    item = replace(BASE, lead_time=2, backorder_cost=3)
    # A free item that orders at every sale gives Poisson opportunities.
    opportunities = replace(BASE, demand_rate=3, major_cost=0, holding_cost=0)
    costs = names["voucher_costs"](item, 25, S=40, s=8, mu=3)
    for c in 8, 15, 30:
        run = simulate([item, opportunities], [Policy(40, c, 8), Policy(1, 0, 0)], 200_000, seed=c)
        vouchers = 25 * item.demand_rate * (1 - run.fill_rate[0])
        assert costs[c - 8] == pytest.approx(run.cost + vouchers, rel=0.01)
