# Students wait while 27 GB traces are read, 250 times a year (the paper's section 5.3).
clients:
  host: {count: 1, cpu_delay: 0.2ms, net_bandwidth: 119MB/s, net_latency: 125us}
datasets:
  traces: {count: 1, size: 100GB}
nodes:
  node:
    count: 8
    afr: 1.5%
    availability: 95%
    capacity: 500GB
    cost: $10000
    disk_bandwidth: 70MB/s
    disk_latency: 5.5ms
    net_bandwidth: 119MB/s
    net_latency: 125us
    power: 50W
workloads:
  analysis:
    count: 1
    client: host
    dataset: traces
    io_size: 32kB
    concurrency: 10
    think_time: 1ms
    random_fraction: 0%
    write_fraction: 0%
utility:  # dollars a year, at $35 an hour for each person
  waiting: -35 * 250 * 27 * 1024 / 3600 * sum(1 / workload.bandwidth_mb_s)
  downtime: -70 * hours_per_year * sum(1 - dataset.availability)
  data_loss: -35 * 15 * sum(dataset.afr)
  power: -0.12 * hours_per_year * system.power_w / 1000
  purchase: -system.cost / 3
