# A stress test: the typical site, where drives also fail several at once.
replace_delay: 2d  # this and the next six are as in typical.yaml, which gives their sources
host_loss_rate: 1%
rack_loss_rate: 0%
host_outage_rate: 1
host_outage_time: 6h
rack_outage_rate: 0.1
rack_outage_time: 3.5h
# Fitted to Alibaba's public SSD failure tickets of 2018 and 2019, chained by gaps of 30 minutes, without the ten worst
# days. It is good to about a factor of two on that fleet, and its times are those of tickets, not of failures.
burst_share: 0.029
burst_exponent: 2.9
burst_spread: 0.24
