# A 3.84 TB read-intensive SATA SSD. Round figures typical of the class, not one product's: put in your own.
name: SATA SSD 4 TB
capacity: 3.84TB
read_latency: 0.12ms
write_latency: 0.04ms
read_iops: 95000
write_iops: 30000
transfer_rate: 500MB/s  # the slower of sequential reads and writes
endurance: 1  # drive writes a day, over five years
price: $500
active_power: 3.5W
idle_power: 1.5W
