# A 20 TB, 7,200 rpm helium drive. Round figures typical of the class, not one product's: put in your own.
name: nearline 20 TB
capacity: 20TB
rpm: 7200
seek: 8ms
transfer_rate: 220MB/s
price: $400
active_power: 8.5W
idle_power: 5.5W
standby_power: 1.2W
spin_up_time: 25s
spin_up_energy: 500J
spin_down_time: 5s
spin_down_energy: 15J
start_stop_cycles: 50000
