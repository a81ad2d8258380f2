# @package _global_
model: costs.cost
n: 1
