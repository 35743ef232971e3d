from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from canorder.compendium import study
from canorder.compendium.settings import CHOICES, Settings

ALTERNATIVES = [(name, value) for name, values in CHOICES.items() for value in values[1:]]


def test_the_data_follow_table_1():
    runs = [study.observe(Settings(), k) for k in range(200)]
    demand = np.array([run.demand for run in runs]).reshape(200, 39, 4)
    costs = np.array([run.costs for run in runs]).reshape(200, 39, 4, 2)
    assert demand.mean(axis=(0, 2)) == pytest.approx(study.TABLE1.demand_rate.array, abs=0.6)
    assert costs.mean(axis=(0, 2)) == pytest.approx(study.TABLE1.iloc[:, 1:].to_numpy(), abs=0.15)
    assert costs.std(axis=0).mean() == pytest.approx(1, abs=0.02)


def test_the_seed_decides_the_run():
    assert study.run(Settings()).equals(study.run(Settings()))
    assert not study.run(Settings()).equals(study.run(Settings(seed=1)))


def test_later_data_cannot_change_a_forecast():
    observed = study.observe(Settings())
    later = np.arange(156) >= 4 * 20
    altered = study.Observations(observed.demand + 5 * later, observed.costs + 3 * later[:, None])
    before, after = study.learn(observed, Settings()), study.learn(altered, Settings())
    assert before.loc[:20].equals(after.loc[:20])
    assert (before.demand_rate.loc[21:] != after.demand_rate.loc[21:]).all()


@pytest.mark.parametrize(("name", "value"), ALTERNATIVES)
def test_every_reading_has_an_effect(name, value):
    usual = Settings(etas="1,20")
    assert not study.run(replace(usual, **{name: value})).equals(study.run(usual))


@pytest.mark.parametrize(
    "odd",
    [
        {"cost_noise": 0, "first_month": 1},
        {"cost_noise": 0, "first_month": 2, "intercept": "fitted"},
        {"major_cost": 3000, "smoothing": 0},
        {"holding_cost": 14},
    ],
)
def test_odd_parameters_give_valid_policies_and_a_note(odd):
    plans = study.run(Settings(**odd))
    assert ((plans.s <= plans.c) & (plans.c < plans.S)).all()
    assert plans.demand_rate.between(1, 60).all()
    assert plans.note.any()


def test_item_one_meets_the_demand_that_the_forecast_saw():
    times, wanted = study.customers(Settings())
    counts = np.bincount(times[wanted == 0].astype(int), minlength=156)
    assert (counts == study.observe(Settings()).demand).all()


@pytest.mark.parametrize(("alpha", "gamma"), [(0.2, 0.7), (1, 0), (0.4, "same")])
def test_each_set_up_cost_is_smoothed_with_its_own_weight(alpha, gamma):
    settings = Settings(smoothing=alpha, major_smoothing=gamma)
    observed = study.observe(settings)
    major, minor = 80, 15
    for A, a in observed.costs.reshape(39, 4, 2).mean(axis=1):
        major += (alpha if gamma == "same" else gamma) * (A - major)
        minor += alpha * (a - minor)
    last = study.learn(observed, settings).iloc[-1]
    assert (last.major_cost, last.minor_cost) == pytest.approx((major, minor))


def test_by_week_the_plan_for_a_month_takes_the_costs_of_the_week_with_its_number():
    observed = study.observe(Settings())
    weekly = pd.DataFrame(np.vstack([[80, 15], observed.costs])).ewm(alpha=0.2, adjust=False).mean()
    learnt = study.learn(observed, Settings(cost_index="week"))
    assert learnt[["major_cost", "minor_cost"]].to_numpy() == pytest.approx(
        weekly[13:41].to_numpy()
    )
    with pytest.raises(ValueError, match="cost_index must be one of month, week"):
        Settings(cost_index="day")
