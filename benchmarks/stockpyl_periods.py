"""Time stockpyl on four independent Poisson items. Runs in stockpyl's own environment."""

import json
import time

from stockpyl.sim import simulation
from stockpyl.supply_chain_network import single_stage_system

PERIODS = 5000
seconds = 0.0
demand = []
ordered = []
for seed in range(4):
    network = single_stage_system(
        holding_cost=2,
        stockout_cost=0,
        demand_type="P",
        mean=10,
        policy_type="sS",
        reorder_point=19,
        order_up_to_level=38,
        initial_inventory_level=38,
        shipment_lead_time=1,
    )
    start = time.perf_counter()
    simulation(network, PERIODS, rand_seed=seed, progress_bar=False, consistency_checks="N")
    seconds += time.perf_counter() - start
    states = network.nodes[0].state_vars[:PERIODS]
    demand.append([float(state.get_inbound_order()) for state in states])
    ordered.append([float(state.get_order_quantity()) for state in states])

# These have a row for each item, and `replay` has one for each period.
by_period = {"demand": list(zip(*demand)), "ordered": list(zip(*ordered))}
print(json.dumps({"seconds": seconds, **by_period}))
