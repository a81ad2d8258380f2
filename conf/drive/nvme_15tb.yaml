# A 15.36 TB read-intensive NVMe drive. Round figures typical of the class, not one product's: put in your own.
name: NVMe 15 TB
capacity: 15.36TB
read_latency: 0.08ms
write_latency: 0.02ms
read_iops: 1000000
write_iops: 180000
transfer_rate: 4000MB/s  # the slower of sequential reads and writes
endurance: 1  # drive writes a day, over five years
price: $2000
active_power: 20W
idle_power: 5W
