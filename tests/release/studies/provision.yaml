# @package _global_
# Which design is worth the most?
defaults:
  - /scenario: oltp

model: core.provision.study.STUDY
scenario_file: null

# Null leaves these as the scenario has them.
nodes: null
datasets: null
node_cost: null
disk_latency: null
revenue_per_io: null
budget: null

solver: hybrid
fixed_design: null
population: 200
patience: 20
selection: tournament
max_evaluations: null
seed: 0
