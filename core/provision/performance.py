"""Throughput, latency and utilisation, from a closed queueing network (section 4.1).

Each workload is a class. The centres are each client's CPU and network, and each node's disk and network. A
read visits m nodes and a write n, one after another, with a fragment of 1/m of the request; visits fall
evenly on the l nodes. Nothing is cached, and all nodes are up.
"""

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import bare_kernel, kernel
from core.provision.designs import NODES, Design, Designs, M, N
from core.provision.mva import Network, empty_network, solve
from core.provision.system import System


def compute(system: System, designs: Designs) -> tuple[Array, ...]:
    """The metrics of `metrics.PERFORMANCE`, in their order. Inside, time is in ms and size in kB."""
    workloads, targets, nodes = system.workloads, system.of_workload, 2 * len(system.nodes)
    per_ms, busy = _performance(designs, workloads, targets["dataset"], targets["client"], system.clients, system.nodes)
    latency = workloads["concurrency"] / per_ms - workloads["think_time"]
    return (
        *(per_ms * 1000, per_ms * workloads["io_size"], latency),
        *(busy[:, 0:nodes:2], busy[:, 1:nodes:2], busy[:, nodes::2], busy[:, nodes + 1 :: 2]),
    )


@kernel
def _performance(
    designs: Designs, workloads: Array, dataset_of: Ints, client_of: Ints, clients: Array, nodes: Array
) -> tuple[Floats, Floats]:
    classes, centres = len(workloads), 2 * (len(nodes) + len(clients))
    network = empty_network(classes, centres, classes * 2 * (len(nodes) + 1))
    throughput, busy = np.empty((len(designs), classes)), np.zeros((len(designs), centres))
    for p in range(len(designs)):
        for c in range(classes):
            _add_class(network, c, workloads, designs[p, dataset_of[c]], client_of[c], clients, nodes)
        solve(network, throughput[p])
        for c in range(classes):
            for v in range(network.first[c], network.first[c + 1]):
                busy[p, network.centre[v]] += throughput[p, c] * network.demand[v]
    return throughput, busy


@bare_kernel
def _add_class(
    network: Network, c: int, workloads: Array, row: Design, at_client: int, clients: Array, nodes: Array
) -> None:
    workload, client = workloads[c], clients[at_client]
    network.population[c], network.think[c] = workload["concurrency"], workload["think_time"]
    visits = row[M] + workload["write_fraction"] * (row[N] - row[M])
    fragment, width = workload["io_size"] / row[M], 0
    for j in range(len(nodes)):
        width += row[NODES + j]
    v, each = np.int64(network.first[c]), visits / width
    for j in range(len(nodes)):
        if row[NODES + j]:
            node = nodes[j]
            disk = workload["random_fraction"] * node["disk_latency"] + fragment / node["disk_bandwidth"]
            link = node["net_latency"] + fragment / node["net_bandwidth"]
            network.centre[v], network.demand[v] = 2 * j, each * disk
            network.centre[v + 1], network.demand[v + 1] = 2 * j + 1, each * link
            v += 2
    k, link = 2 * (len(nodes) + at_client), client["net_latency"] + fragment / client["net_bandwidth"]
    network.centre[v], network.demand[v] = k, client["cpu_delay"]
    network.centre[v + 1], network.demand[v + 1] = k + 1, visits * link
    network.first[c + 1] = v + 2
