"""What each pipe's closure keeps from consumers: the network, its valves and its users."""

from pipeplan.stages.criticality.stage import Criticality, assess_criticality, assess_model, blaming

__all__ = ["Criticality", "assess_criticality", "assess_model", "blaming"]
