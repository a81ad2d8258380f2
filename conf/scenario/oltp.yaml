# Two transaction workloads that earn by the I/O, on up to 16 nodes (the paper's sections 5.1 and 5.2).
clients:
  host: {count: 2, cpu_delay: 0.2ms, net_bandwidth: 119MB/s, net_latency: 125us}
datasets:
  orders: {count: 2, size: 100GB}
nodes:
  node:
    count: 16
    afr: 1.5%
    availability: 95%
    capacity: 500GB
    cost: $5000
    disk_bandwidth: 70MB/s
    disk_latency: 5.5ms
    net_bandwidth: 119MB/s
    net_latency: 125us
    power: 50W
workloads:
  oltp:
    count: 2
    client: host
    dataset: orders
    io_size: 8kB
    concurrency: 5
    think_time: 1ms
    random_fraction: 50%
    write_fraction: 50%
constants:
  revenue_per_io: 0.001
utility:  # dollars a year
  revenue: revenue_per_io * seconds_per_year * sum(workload.iops * dataset.availability)
  downtime: -10000 * hours_per_year * mean(1 - dataset.availability)  # once, as in Tables 5 and 6
  data_loss: -100e6 * sum(dataset.afr)
  power: -0.12 * hours_per_year * system.power_w / 1000
  purchase: -system.cost / 3
