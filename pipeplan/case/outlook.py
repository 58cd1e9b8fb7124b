"""The [outlook] section."""

from pipeplan.case.section import Section


class Outlook(Section):
    """The long-term need for renewal."""
