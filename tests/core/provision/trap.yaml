# Mixed hardware on a budget, where the second-best family of designs lies far from the best.
budget: 12445
clients:
  c: {cpu_delay: 0.02, net_bandwidth: 1250, net_latency: 0.02}
datasets:
  d0: {size: 6850, constants: {value: 18.2M}}
  d1: {size: 1170, constants: {value: 65k}}
nodes:
  nvme: {count: 3, capacity: 4330, cost: 4500, power: 73.5, afr: 0.0122, availability: 0.99571,
         disk_bandwidth: 2250, disk_latency: 0.117, net_bandwidth: 125, net_latency: 0.05}
  sas: {count: 2, capacity: 2030, cost: 1320, power: 148, afr: 0.00606, availability: 0.9702,
        disk_bandwidth: 153, disk_latency: 4.59, net_bandwidth: 1250, net_latency: 0.05}
  sata: {count: 3, capacity: 15600, cost: 807, power: 68.9, afr: 0.00731, availability: 0.99519,
         disk_bandwidth: 167, disk_latency: 9.5, net_bandwidth: 1250, net_latency: 0.05}
workloads:
  w0: {client: c, dataset: d0, concurrency: 12, io_size: 4, random_fraction: 0.35, think_time: 12, write_fraction: 0.69}
  w1: {client: c, dataset: d1, concurrency: 18, io_size: 1000, random_fraction: 0.66, think_time: 1.2,
       write_fraction: 0.46}
constants: {revenue_per_io: 1.07e-6}
utility:
  downtime: -181 * hours_per_year * sum(1 - dataset.availability)
  loss: -sum(dataset.value * dataset.afr)
  revenue: revenue_per_io * seconds_per_year * sum(workload.iops * dataset.availability)
  running: -system.cost / 4 - 0.15 * hours_per_year * system.power_w / 1000
