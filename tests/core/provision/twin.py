"""The models in plain Python, one design at a time, written from the paper and not from the kernels.

A design is a list with `(m, n, nodes)` for each dataset.
"""

import itertools
import math
from fractions import Fraction


def spelled_out(entries):
    return [(name, entry) for name, entry in entries.items() for _ in range(entry.count)]


def availability(m, n, width, up):
    return sum(math.comb(width, f) * up ** (width - f) * (1 - up) ** f for f in range(n - m + 1))


def mttf_years(m, n, width, afr, repair_rate):
    """Back-substitution in the chain's equations: from state f, the time to loss is a + b x that from 0."""
    a = b = 0
    for f in range(n - m, 0, -1):
        failing = (width - f) * afr
        a, b = (
            (1 + failing * a) / (failing + repair_rate),
            (failing * b + repair_rate) / (failing + repair_rate),
        )
    return (1 / (width * afr) + a) / (1 - b)


def schweitzer(demands, populations, thinks):
    """`demands` has a dict from centre to demand for each class. Gives their throughputs."""
    queues = [{k: people / len(visits) for k in visits} for visits, people in zip(demands, populations, strict=True)]
    while True:
        total = {}
        for queue in queues:
            for k, waiting in queue.items():
                total[k] = total.get(k, 0) + waiting
        throughputs, change = [], 0
        for visits, people, think, queue in zip(demands, populations, thinks, queues, strict=True):
            stays = {k: demand * (1 + total[k] - queue[k] / people) for k, demand in visits.items()}
            throughputs.append(people / (think + sum(stays.values())))
            for k, stay in stays.items():
                change = max(change, abs(throughputs[-1] * stay - queue[k]) / (1 + total[k]))
                queue[k] = throughputs[-1] * stay
        if change < 1e-9:
            return throughputs


def exact_mva(demands, populations, thinks):
    """Reiser and Lavenberg's recursion over every smaller population."""
    queues = {}
    for present in itertools.product(*(range(people + 1) for people in populations)):
        queues[present], throughputs = {}, [0] * len(present)
        for c in (c for c, people in enumerate(present) if people):
            fewer = queues[tuple(people - (other == c) for other, people in enumerate(present))]
            stays = {k: demand * (1 + fewer.get(k, 0)) for k, demand in demands[c].items()}
            throughputs[c] = present[c] / (thinks[c] + sum(stays.values()))
            for k, stay in stays.items():
                queues[present][k] = queues[present].get(k, 0) + throughputs[c] * stay
    return throughputs


def workloads_of(scenario):
    """Each workload, with the numbers of its client and its dataset."""
    for workload in scenario.workloads.values():
        clients = [at for at, (name, _) in enumerate(spelled_out(scenario.clients)) if name == workload.client]
        datasets = [at for at, (name, _) in enumerate(spelled_out(scenario.datasets)) if name == workload.dataset]
        for copy in range(workload.count):
            yield workload, clients[copy % len(clients)], datasets[copy % len(datasets)]


def performance(scenario, design, solve):
    """In seconds and megabytes."""
    nodes, clients = spelled_out(scenario.nodes), spelled_out(scenario.clients)
    workloads, demands = list(workloads_of(scenario)), []
    for workload, c, d in workloads:
        (m, n, chosen), client = design[d], clients[c][1]
        visits = (1 - workload.write_fraction) * m + workload.write_fraction * n
        fragment = workload.io_size / 1000 / m
        demand = {
            ("client.cpu", c): client.cpu_delay / 1000,
            ("client.net", c): visits * (client.net_latency / 1000 + fragment / client.net_bandwidth),
        }
        for j in chosen:
            node, share = nodes[j][1], visits / len(chosen)
            seeking = workload.random_fraction * node.disk_latency / 1000
            demand["node.disk", j] = share * (seeking + fragment / node.disk_bandwidth)
            demand["node.net", j] = share * (node.net_latency / 1000 + fragment / node.net_bandwidth)
        demands.append(demand)
    loops = [workload for workload, _, _ in workloads]
    iops = solve(demands, [w.concurrency for w in loops], [w.think_time / 1000 for w in loops])
    values = {
        "workload.iops": iops,
        "workload.bandwidth_mb_s": [x * w.io_size / 1000 for x, w in zip(iops, loops, strict=True)],
        "workload.latency_ms": [1000 * w.concurrency / x - w.think_time for x, w in zip(iops, loops, strict=True)],
    }
    for centre in ("client.cpu", "client.net", "node.disk", "node.net"):
        values[f"{centre}_utilization"] = [0] * len(nodes if "node" in centre else clients)
    for x, demand in zip(iops, demands, strict=True):
        for (centre, at), time in demand.items():
            values[f"{centre}_utilization"][at] += x * time
    return values


def measure(scenario, design, solve=schweitzer, number=Fraction):
    """Every built-in metric, as a list. `number=float` is quicker, and loses the digits of rare events."""
    nodes = [node for _, node in spelled_out(scenario.nodes)]
    filled, values = [0] * len(nodes), performance(scenario, design, solve)
    for (_, dataset), (m, n, chosen) in zip(spelled_out(scenario.datasets), design, strict=True):
        share, own = dataset.size * n / m / len(chosen), [nodes[j] for j in chosen]
        for j in chosen:
            filled[j] += share
        up = availability(m, n, len(own), number(min(node.availability for node in own)))
        repair_years = share * 1000 / (0.05 * min(node.disk_bandwidth for node in own)) / 3600 / 8766
        try:
            years = mttf_years(m, n, len(own), number(max(node.afr for node in own)), number(1 / repair_years))
        except ZeroDivisionError:
            years = math.inf
        row = {"m": m, "n": n, "l": len(own), "size_gb": dataset.size, "blowup": n / m, "availability": up}
        row |= {"nines": -math.log10(max(1 - up, 1e-300)), "afr": 1 / years, "mttf_hours": years * 8766}
        for name, value in row.items():
            values.setdefault(f"dataset.{name}", []).append(float(value))
    pairs = list(zip(nodes, filled, strict=True))
    used = [node for node, data in pairs if data]
    return values | {
        "node.used": [float(data > 0) for data in filled],
        "node.capacity_used_gb": filled,
        "node.capacity_utilization": [data / node.capacity for node, data in pairs],
        "node.power_w": [node.power if data else 0 for node, data in pairs],
        "node.cost": [node.cost if data else 0 for node, data in pairs],
        "system.nodes_used": [len(used)],
        "system.capacity_used_gb": [sum(filled)],
        "system.capacity_utilization": [sum(filled) / sum(node.capacity for node in used)],
        "system.power_w": [sum(node.power for node in used)],
        "system.cost": [sum(node.cost for node in used)],
        "system.overcommitted_gb": [sum(max(data - node.capacity, 0) for node, data in pairs)],
    }


def oltp_utility(scenario, design):
    """Section 5.1."""
    values = measure(scenario, design, number=float)
    up = values["dataset.availability"]
    served = sum(x * a for x, a in zip(values["workload.iops"], up, strict=True))
    return (
        scenario.constants["revenue_per_io"] * served * 8766 * 3600
        - 10_000 * 8766 * (1 - sum(up) / len(up))
        - 100e6 * sum(values["dataset.afr"])
        - 0.12 * 8766 * values["system.power_w"][0] / 1000
        - values["system.cost"][0] / 3
    )


def as_lists(design):
    """From the array that the solvers use."""
    return [(m, n, [j for j, on in enumerate(placed) if on]) for m, n, *placed in design.tolist()]
