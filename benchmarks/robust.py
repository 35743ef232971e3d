"""The robust choice (20), against the full grid of rates."""

import oracles
from measure import peak_gigabytes, report, timed

from canorder import Item, robust_can_order
from canorder.paper import sum_shared_levels

BASE = Item(10, 80, 15, 2)
ETAS = range(4, 18)


def main():
    def from_nothing(n):
        sum_shared_levels.total_law.cache_clear()
        sum_shared_levels._small_totals.cache_clear()
        return robust_can_order(BASE, 38, 19, n, ETAS)

    first_four, _ = timed(lambda: from_nothing(4))
    first_forty, _ = timed(lambda: from_nothing(40), 3)
    four, choice = timed(lambda: robust_can_order(BASE, 38, 19, 4, ETAS), 200)
    forty, _ = timed(lambda: robust_can_order(BASE, 38, 19, 40, ETAS), 20)
    report("peak memory with 40 items, GB", peak_gigabytes(), high=1)
    plain, table = timed(lambda: oracles.full_grid_costs(BASE, 38, 19, 4, ETAS))
    report("4 items, ms", 1000 * four)
    report("times faster than the 50³ grid", plain / four, low=50)
    report("the same, on the first call for that number of items", plain / first_four)
    report("difference in cost", abs(choice.cost - table.max(axis=1).min()), high=1e-7)
    report("40 items over 4 items", forty / four, high=100)
    report("the same, on first calls", first_forty / first_four, high=100)


if __name__ == "__main__":
    main()
