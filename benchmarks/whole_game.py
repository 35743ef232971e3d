"""`equilibrium` with 25 types, against the plain sum over every vector of the rivals' types."""

import numpy as np
import oracles
from measure import report, timed

from canorder import Item, equilibrium
from canorder.paper.bayesian_game import least_regret, type_costs

TYPES = [Item(rate, 80, 15, 2) for rate in range(1, 26)]
ETAS = range(4, 18)


def difference(tables, others):
    return max(np.abs(table / other - 1).max() for table, other in zip(tables, others))


def main():
    four, found = timed(lambda: equilibrium(TYPES, 4, ETAS))
    twelve, _ = timed(lambda: equilibrium(TYPES, 12, ETAS))
    plain, tables = timed(lambda: oracles.plain_type_costs(TYPES, found.policies, 4, ETAS), 2)
    report("4 items, seconds", four, high=1)
    report("12 items, seconds", twelve)
    report("12 items over 4 items", twelve / four)
    report("the whole search, times faster than one plain sum", plain / four)
    ours = type_costs(TYPES, found.policies, 4, ETAS)
    report("relative difference in cost", difference(ours, tables), high=1e-12)
    for n_items in 4, 5:
        policies = least_regret(TYPES, n_items, ETAS).policies
        quick = type_costs(TYPES, policies, n_items, ETAS, exact=False)
        exact = type_costs(TYPES, policies, n_items, ETAS)
        error = difference(quick, exact)
        report(f"relative error of the two-point law, {n_items} items", error, high=1e-6)


if __name__ == "__main__":
    main()
