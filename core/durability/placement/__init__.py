"""Where fragments lie: on an `Even` design by a rule, or in `Listed` groups on any `Topology`."""

from core.durability.placement.even import Domain, Even, even
from core.durability.placement.listed import Listed
from core.durability.placement.topology import Topology

Placement = Even | Listed

__all__ = ["Domain", "Even", "Listed", "Placement", "Topology", "even"]
