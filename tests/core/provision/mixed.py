"""Random problems on mixed hardware, small enough for `exhaustive`. The solver was tuned on numbers from 1,000 up."""

from pathlib import Path

import numpy as np

TRAP = Path(__file__).with_name("trap.yaml")

# Typical capacity, cost, disk bandwidth and disk latency.
KINDS = {"nvme": (4000, 4000, 2000, 0.1), "sas": (2000, 1500, 180, 4), "sata": (14_000, 900, 170, 9)}


def mixed_scenario(number):
    """Two or three unlike datasets on five to eleven nodes of two or three kinds, mostly with a budget."""
    random = np.random.default_rng([number, 7])

    def between(low, high):
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    def node(count, capacity, cost, bandwidth, latency):
        return {
            "count": count,
            "capacity": capacity * between(0.6, 1.6),
            "cost": cost * between(0.6, 1.6),
            "disk_bandwidth": bandwidth * between(0.7, 1.4),
            "disk_latency": latency * between(0.7, 1.4),
            "afr": between(0.004, 0.04),
            "availability": 1 - between(0.001, 0.04),
            "power": between(50, 200),
            "net_bandwidth": float(random.choice([125, 1250])),
            "net_latency": 0.05,
        }

    def workload(dataset):
        return {
            "client": "c",
            "dataset": dataset,
            "concurrency": int(between(1, 33)),
            "io_size": float(random.choice([4, 8, 64, 256, 1000])),
            "random_fraction": round(random.random(), 2),
            "write_fraction": round(0.8 * random.random(), 2),
            "think_time": between(0.5, 20),
        }

    names = [f"d{at}" for at in range(2 if random.random() < 0.75 else 3)]
    kinds = random.choice(list(KINDS), 3 if random.random() < 0.7 else 2, replace=False).tolist()
    total = random.integers(7, 12) if len(names) == 2 else random.integers(5, 7)
    counts = 1 + random.multinomial(total - len(kinds), np.full(len(kinds), 1 / len(kinds)))
    nodes = {kind: node(int(count), *KINDS[kind]) for kind, count in zip(kinds, counts, strict=True)}
    room, price = (sum(each[key] * each["count"] for each in nodes.values()) for key in ("capacity", "cost"))
    return {
        "budget": round(price * random.uniform(0.35, 0.9)) if random.random() < 0.75 else None,
        "clients": {"c": {"cpu_delay": 0.02, "net_bandwidth": 1250, "net_latency": 0.02}},
        "constants": {"revenue_per_io": between(1e-7, 1e-4)},
        "datasets": {
            name: {"size": room * between(0.01, 0.2), "constants": {"value": between(1e4, 1e8)}} for name in names
        },
        "nodes": nodes,
        "workloads": {f"w{name}": workload(name) for name in names},
        "utility": {
            "downtime": f"-{between(30, 10_000)} * hours_per_year * sum(1 - dataset.availability)",
            "loss": "-sum(dataset.value * dataset.afr)",
            "revenue": "revenue_per_io * seconds_per_year * sum(workload.iops * dataset.availability)",
            "running": "-system.cost / 4 - 0.15 * hours_per_year * system.power_w / 1000",
        },
    }
