"""What each pipe's closure keeps from consumers: the network, its valves and its users."""

from pipeplan.stages.criticality.model import link_ends
from pipeplan.stages.criticality.stage import Criticality, assess_criticality

__all__ = ["Criticality", "assess_criticality", "link_ends"]
