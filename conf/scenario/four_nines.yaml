# Four nines of availability for each of 30 small datasets, on 8 nodes (the paper's section 4.4.2).
clients:
  host: {count: 30, cpu_delay: 0.2ms, net_bandwidth: 119MB/s, net_latency: 125us}
datasets:
  data: {count: 30, size: 1GB}
nodes:
  node:
    count: 8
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
    count: 30
    client: host
    dataset: data
    io_size: 8kB
    concurrency: 5
    think_time: 1ms
    random_fraction: 50%
    write_fraction: 50%
utility:
  nines: mean(min(dataset.nines, 4))
