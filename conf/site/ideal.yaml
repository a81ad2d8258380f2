# Drives fail independently, nothing else does, and a new drive is always at hand. No site is this good.
replace_delay: 0d
host_loss_rate: 0%
rack_loss_rate: 0%
host_outage_rate: 0
host_outage_time: 6h
rack_outage_rate: 0
rack_outage_time: 3.5h
burst_share: 0
# With no outages and no bursts, their times and shapes do nothing. They are the other sites', for when you add some.
burst_exponent: 2.9
burst_spread: 0.24
