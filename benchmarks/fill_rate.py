"""The fill rate that plans deliver on made-up demand of ten kinds, and what it costs.

Nothing is timed, so every machine prints the table of docs/planning.md. The calibration was
designed on these kinds of demand, but with other seeds.
"""

import numpy as np
from measure import report

from canorder.planning.backtest import score, walk
from canorder.planning.reading.history import History
from canorder.planning.reading.terms import Terms

PERIODS, ITEMS = 112, 8  # two years of weeks after the warm-up
TARGETS = (0.9, 0.95, 0.98)
MODEL_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.995, 0.9999)


def kinds(rng):
    """Poisson demand whose rates, from 6 to 80, are multiplied by a factor of each kind."""
    shape, t = (PERIODS, ITEMS), np.arange(PERIODS)[:, None]
    noise, erratic = rng.gamma(16, 1 / 16, shape), rng.gamma(2, 1 / 2, shape)
    bursts = np.where(rng.random(shape) < 0.08, rng.lognormal(1.4, 0.55, shape), 1)
    starts = np.where(rng.random(shape) < 0.04, rng.lognormal(1.2, 0.5, shape), 1)
    factors = {
        "steady": np.ones(shape),
        "erratic": erratic,
        "slow": erratic / 30,
        "weekday pattern": noise * np.array([0.7, 0.8, 0.85, 0.9, 1.2, 1.8, 0.75])[t % 7],
        "seasonal": noise * (1 + 0.5 * np.sin(2 * np.pi * (t / 52 + rng.random()))),
        "growing": noise * np.exp(t / 130 - 0.5),
        "drifting": noise * np.exp(rng.normal(0, 0.07, shape).cumsum(axis=0)),
        "half promoted": np.where(np.arange(ITEMS) % 2, bursts, 1),
        "promoted": bursts,
        "three-week promotions": np.max([np.roll(starts, k, axis=0) for k in range(3)], axis=0),
    }
    rates = np.geomspace(6, 80, ITEMS)
    return {name: rng.poisson(rates * factor).astype(float) for name, factor in factors.items()}


def outcome(demand, lead_time, target, calibrated=True):
    """The fill rate delivered, in per cent, and the cost, planning every four periods."""
    history = History(list(map(str, range(PERIODS))), list("abcdefgh"), demand, {}, {})
    terms = [Terms(80, 15, 2, lead_time, target)] * ITEMS
    run = walk(history, terms, "coordinated", plan_every=4, calibrated=calibrated)
    scores = score(history, terms, run)
    return 100 * scores["fill_rate"], scores["cost_per_period"]


def main():
    demand = [kinds(np.random.default_rng(200 + lead_time)) for lead_time in range(3)]
    misses = []
    for kind in demand[0]:
        ours = np.array([[outcome(demand[n][kind], n, t) for t in TARGETS] for n in range(3)])
        model = np.array([outcome(demand[1][kind], 1, t, False) for t in MODEL_TARGETS])
        # Cost is nearly straight in the logarithm of the unmet share.
        ranked = model[np.argsort(model[:, 0])]
        at, known = (-np.log(100.001 - points[:, 0]) for points in (ours[1], ranked))
        matched = np.interp(at, known, ranked[:, 1], left=np.nan, right=np.nan)
        dearer = 100 * (ours[1, :, 1] / matched - 1)
        extra = [f"{x:+z.0f}" if np.isfinite(x) else "–" for x in dearer]
        cells = [" ".join(f"{x:.1f}" for x in row) for row in (*ours[:, :, 0], model[1:4, 0])]
        print(f"  | {kind} | {' | '.join(cells)} | {' '.join(extra)} |", flush=True)
        misses.append(np.abs(ours[:, :, 0] - 100 * np.array(TARGETS)))
    report("mean distance from the target, points", np.mean(misses))
    report("share within one point of the target", np.mean(np.array(misses) <= 1), low=1)


if __name__ == "__main__":
    main()
