"""The fill rate that plans deliver on made-up demand, and their cost against release bd3f6eb.

Nothing is timed, so every machine prints the table of docs/planning.md. The planner was designed on
these kinds of demand, but with other seeds. Both planners plan afresh before every period. The
release comes from git's history, and takes most of the half hour or more that this needs.
"""

import io
import json
import logging
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from canorder.reading.history import read_history  # the names that both releases know
from canorder.reading.terms import Terms
from measure import report

from canorder.planning.backtest import score, walk

RELEASE = "bd3f6eb"
SEEDS = range(1000, 1021)  # seven histories for each lead time, 0, 1 and 2
TARGETS = (0.8, 0.9, 0.95, 0.98, 0.995)  # the release is asked for 0.95
LEAST_SAVING = {"weekday pattern": 25, "seasons, three years": 5}  # per cent; -3 for the rest


def kinds(seed):
    """Each kind's Poisson demand for eight items, with its dates, and its holding cost."""
    rng, shape, t = np.random.default_rng(seed), (364, 8), np.arange(364)[:, None]
    noise, erratic = rng.gamma(16, 1 / 16, shape), rng.gamma(2, 1 / 2, shape)
    bursts = np.where(rng.random(shape) < 0.08, rng.lognormal(1.4, 0.55, shape), 1)
    starts = np.where(rng.random(shape) < 0.04, rng.lognormal(1.2, 0.5, shape), 1)
    weekdays = noise * np.array([0.5, 0.6, 0.7, 0.8, 1.3, 2.2, 0.9])[t % 7]
    seasons = noise * (1 + 0.5 * np.sin(2 * np.pi * (t * 7 / 365.25 + rng.random())))

    def kind(factor, periods=112, step="7D", holding_cost=2):
        """Rates from 6 to 80, times `factor`. By default, two years of weeks and a warm-up."""
        demand = rng.poisson(np.geomspace(6, 80, 8) * factor[:periods])
        dates = pd.date_range("2021-01-04", periods=periods, freq=step, name="date")
        return pd.DataFrame(demand, dates, list("abcdefgh")), holding_cost

    return {
        "weekday pattern": kind(weekdays, 364, "D"),
        "weekday pattern, cheap stock": kind(weekdays, 182, "D", holding_cost=0.1),
        "seasons, three years": kind(seasons, 156),
        "steady": kind(np.ones(shape)),
        "steady, cheap stock": kind(np.ones(shape), holding_cost=0.1),
        "erratic": kind(erratic),
        "slow": kind(erratic / 30),
        "growing": kind(noise * np.exp(t / 130 - 0.5)),
        "drifting": kind(noise * np.exp(rng.normal(0, 0.07, shape).cumsum(axis=0))),
        "half promoted": kind(np.where(np.arange(8) % 2, bursts, 1)),
        "promoted": kind(bursts),
        "three-week promotions": kind(np.max([np.roll(starts, k, 0) for k in range(3)], axis=0)),
    }


def outcomes(kind, targets):
    """An array of histories × targets × (fill rate, cost), from whichever planner is imported."""
    logging.getLogger("canorder").setLevel("ERROR")
    found = np.zeros((len(SEEDS), len(targets), 2))
    for row, seed in enumerate(SEEDS):
        table, holding_cost = kinds(seed)[kind]
        history = read_history(table)
        for column, target in enumerate(targets):
            terms = [Terms(80, 15, holding_cost, seed % 3, target)] * len(history.items)
            scores = score(history, terms, walk(history, terms, "coordinated"))
            found[row, column] = scores["fill_rate"], scores["cost_per_period"]
    return found


def released_outcomes(kind, folder):
    """The release's `outcomes`, from this script run on the copy of it in `folder`."""
    environment = {**os.environ, "PYTHONPATH": str(Path(folder, "src"))}
    printed = subprocess.check_output([sys.executable, __file__, kind], env=environment)
    return np.array(json.loads(printed))


def saving(ours, theirs):
    """Our saving in per cent at their mean fill rate. Cost is nearly straight in log(unmet)."""
    (fill, cost), ((their_fill, their_cost),) = ours.mean(axis=0).T, theirs.mean(axis=0)
    matched = np.interp(-np.log(1 - their_fill), -np.log(1 - fill), cost, np.nan, np.nan)
    return 100 * (1 - matched / their_cost)


def main():
    command = ["git", "archive", "--format=zip", RELEASE, "src"]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    resamples = np.random.default_rng(0).integers(len(SEEDS), size=(1000, len(SEEDS)))
    near, cheap = [], []
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        for kind in kinds(0):
            ours, theirs = outcomes(kind, TARGETS), released_outcomes(kind, folder)
            fill, saved = 100 * ours[:, 1:4, 0].mean(axis=0), saving(ours, theirs)
            fill_error = 200 * ours[:, 2, 0].std(ddof=1) / np.sqrt(len(SEEDS))
            error = 2 * np.nanstd([saving(ours[pick], theirs[pick]) for pick in resamples])
            print(
                f"  | {kind} | {fill[0]:.1f} | {fill[1]:.1f} ± {fill_error:.1f} | {fill[2]:.1f} "
                f"| {100 * theirs[:, 0, 0].mean():.1f} | {saved:z.1f} ± {error:.1f} |",
                flush=True,
            )
            near.append(np.abs(fill - 100 * np.array(TARGETS[1:4])) <= 1)
            cheap.append(saved >= LEAST_SAVING.get(kind, -3))
    report("mean fill rates within a point of the target", np.sum(near), low=np.size(near))
    report("kinds that meet their aim for cost", np.sum(cheap), low=len(cheap))


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(outcomes(sys.argv[1], [0.95]).tolist()))
    else:
        main()
