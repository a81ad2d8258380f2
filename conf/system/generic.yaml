# @package _global_
# Any code, placed as you say.
system: generic
