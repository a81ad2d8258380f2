"""The risk of loss in closed form, from sums of positive terms only, so that it keeps its digits.

`chain` has the losses by lone drives. Each other way to lose data is a set of incidents that overlap: `counting` says
how many such sets there are, and `timing` how likely each is to overlap.
"""

from core.durability.analytic.downtime import downtime
from core.durability.analytic.estimate import risk
from core.durability.analytic.timing import Timing

__all__ = ["Timing", "downtime", "risk"]
