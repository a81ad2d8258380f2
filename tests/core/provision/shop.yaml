clients:
  server: {count: 2, cpu_delay: 0.05ms, net_bandwidth: 10Gb/s, net_latency: 30us}
datasets:
  orders: {size: 800GB, constants: {value: 20M}}
  media: {size: 20TB, constants: {value: 200k}}
nodes:
  flash:
    count: 4
    capacity: 2TB
    cost: $4000
    power: 90W
    afr: 1%
    availability: 99.5%
    disk_latency: 0.1ms
    disk_bandwidth: 1500MB/s
    net_bandwidth: 10Gb/s
    net_latency: 30us
  disk:
    count: 8
    capacity: 16TB
    cost: $2500
    power: 110W
    afr: 2%
    availability: 99%
    disk_latency: 8ms
    disk_bandwidth: 200MB/s
    net_bandwidth: 10Gb/s
    net_latency: 30us
workloads:
  checkout: {client: server, dataset: orders, io_size: 8kB, concurrency: 16, think_time: 2ms,
             random_fraction: 90%, write_fraction: 40%}
  reports: {client: server, dataset: orders, io_size: 1MB, concurrency: 2, think_time: 5ms,
            random_fraction: 0%, write_fraction: 0%}
  images: {count: 2, client: server, dataset: media, io_size: 256kB, concurrency: 8, think_time: 20ms,
           random_fraction: 100%, write_fraction: 2%}
constants:
  revenue_per_io: 2e-6
utility:  # dollars a year
  sales: revenue_per_io * seconds_per_year * workload.checkout.iops * dataset.orders.availability
  analysts: -5e6 / workload.reports.bandwidth_mb_s
  slow_pages: -20000 if max(workload.images.latency_ms) > 25 else 0
  downtime: -2000 * hours_per_year * sum(1 - dataset.availability)
  data_loss: -sum(dataset.value * dataset.afr)
  running: -system.cost / 4 - 0.15 * hours_per_year * system.power_w / 1000
