# A staffed data centre: hosts die now and then, hosts and racks go out of reach, and a swap takes two days.
replace_delay: 2d  # a judgement
host_loss_rate: 1%  # a judgement: a tenth of the dead nodes in Yahoo's HDFS (0.8% a month), as drives mostly outlive a host
rack_loss_rate: 0%  # no field figure is known
host_outage_rate: 1  # LANL's public log: 0.27 to 1.3 a year, of 352 minutes on average
host_outage_time: 6h
rack_outage_rate: 0.1  # Ford et al., OSDI 2010: every 10.2 years
rack_outage_time: 3.5h  # Dean, 2008: one to six hours
burst_share: 0
burst_exponent: 2.9
burst_spread: 0.24
