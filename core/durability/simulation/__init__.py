"""The risk of loss by simulation, without bias, down to any rarity.

Missions are played as chance has them. At random moments a probe copies the state, and plants incidents in it, each
while all earlier ones still hurt the stripes that the probe is after. It is weighted by how likely those incidents
were. A loss counts for the one chain of incidents that made it, and is shared among the groups that it takes, so the
probes add up to the chance of a first loss.
"""

from core.durability.simulation.estimate import risk

__all__ = ["risk"]
