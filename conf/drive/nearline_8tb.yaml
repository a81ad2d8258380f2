# An 8 TB, 7,200 rpm air-filled drive. Round figures typical of the class, not one product's: put in your own.
name: nearline 8 TB
capacity: 8TB
rpm: 7200
seek: 8.5ms
transfer_rate: 190MB/s
price: $200
active_power: 11W
idle_power: 7.5W
standby_power: 1W
spin_up_time: 20s
spin_up_energy: 400J
spin_down_time: 5s
spin_down_energy: 15J
start_stop_cycles: 50000
