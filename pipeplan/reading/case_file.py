"""A case as the commands read it."""

from pipeplan.case import Case, CaseSource, Overrides, load_case


def read_case(
    source: CaseSource, scenario: str | None = None, overrides: Overrides | None = None
) -> Case:
    return load_case(source, scenario, overrides)
