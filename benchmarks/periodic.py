"""`replay`, against stockpyl."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from measure import report, timed

from canorder import Item, Policy, replay

ITEMS = [Item(10, 80, 15, 2)] * 4
NEVER_JOIN = [Policy(38, 19, 19)] * 4


def main():
    python = Path(".venv-stockpyl", Path(sys.executable).parent.name, "python")  # bin, or Scripts
    script = Path(__file__).with_name("stockpyl_periods.py")
    theirs = json.loads(subprocess.check_output([python, script]))
    demand = np.array(theirs["demand"], dtype=int)
    ours, run = timed(lambda: replay(ITEMS, NEVER_JOIN, demand, initial_stock=[38] * 4), 200)
    report("million item-periods a second", demand.size / ours / 1e6)
    report("times faster than stockpyl", theirs["seconds"] / ours, low=1000)
    # stockpyl orders at the end of a period, which is the start of our next one.
    their_orders = np.array(theirs["ordered"])[:-1]
    our_orders = run.ordered[1:]
    report("orders that differ", (our_orders != their_orders).sum(), high=0)


if __name__ == "__main__":
    main()
