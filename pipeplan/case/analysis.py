"""The [analysis] section."""

from pipeplan.case.section import Section


class Analysis(Section):
    """Simulation, sensitivity and the budget frontier."""
