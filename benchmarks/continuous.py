"""`simulate`, against a bare compiled loop."""

import numpy as np
from measure import peak_gigabytes, report, timed
from numba import njit

from canorder import Item, Policy, simulate

N_ITEMS = 4
RATE, MAJOR, MINOR, HOLDING = 10, 80, 15, 2
S, c, s = 38, 29, 19
ITEMS = [Item(RATE, MAJOR, MINOR, HOLDING)] * N_ITEMS
POLICIES = [Policy(S, c, s)] * N_ITEMS
HORIZON = 500_000


@njit
def bare_loop(rng, horizon):
    """The cost per unit time of the same items, and nothing else."""
    level = np.full(N_ITEMS, S)
    stock = N_ITEMS * S
    now = 0.0
    cost = 0.0
    while now < horizon:
        wait = rng.standard_exponential() / (N_ITEMS * RATE)
        now += wait
        cost += HOLDING * stock * wait
        sold = int(N_ITEMS * rng.random())
        level[sold] -= 1
        stock -= 1
        if level[sold] <= s:
            for item in range(N_ITEMS):
                if level[item] <= c:
                    cost += MAJOR if item == sold else MINOR
                    stock += S - level[item]
                    level[item] = S
    return cost / now


def main():
    seconds, run = timed(lambda: simulate(ITEMS, POLICIES, HORIZON), 20)
    memory = peak_gigabytes()
    simulate(ITEMS, POLICIES, 10 * HORIZON)
    report("peak memory at ten times the horizon, as a ratio", peak_gigabytes() / memory, high=1.01)

    bare = timed(lambda: bare_loop(np.random.default_rng(1), HORIZON), 20)
    customers = N_ITEMS * RATE * HORIZON
    report("million customers a second", customers / seconds / 1e6)
    report("event rate over that of a bare compiled loop", bare.seconds / seconds, low=0.5)
    stderr = run.stderr * 2**0.5  # of the difference between two such runs
    report("difference in cost, standard errors", abs(bare.result - run.cost) / stderr, high=4)


if __name__ == "__main__":
    main()
