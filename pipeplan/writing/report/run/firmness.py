"""The firm works and the marginal ones, apart."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report import words
from pipeplan.writing.report.blocks import (
    BLUE,
    ORANGE,
    Block,
    Chart,
    Charts,
    Column,
    Listing,
    Section,
    Series,
    Table,
    Text,
)
from pipeplan.writing.text.sureness import (
    FIRMNESS,
    firmness_names,
    firmness_sentence,
    firmness_table,
)

_ADVICE = (
    "The marginal works, the least firm first. Look here first to cut the budget, or to make room "
    "for what the records do not know."
)


def firmness_section(run: RunData) -> Section | None:
    if run.programme.empty:
        return None
    works, years = run.programme, run.years["year"]
    names = firmness_names(works["firmness"], run.summary)
    cost = Column(words.in_currency("Cost", run.facts.currency), ",.0f")
    length = Column("Length, m", ",.0f")
    totals = {"name": Column("Works"), "pipes": Column("Pipes", ",.0f"), "length": length}
    totals |= {"spend": cost, "failures_avoided": Column("Failures avoided", ",.1f")}
    series = []
    for name, ink in zip(FIRMNESS.values(), (BLUE, ORANGE), strict=True):
        spend = works[names == name].groupby("year")["cost"].sum()
        series.append(Series(name, years, years.map(spend).fillna(0), "bar", ink))
    blocks: list[Block] = [
        Text(firmness_sentence(run.summary)),
        Table.of(firmness_table(run.summary), totals),
        Charts([Chart("Firm and marginal works", cost.heading, series)]),
    ]
    if len(marginal := works[names == FIRMNESS["marginal"]]):
        layout = {
            "year": Column("Year", ".0f"),
            "job": Column("Job"),
            "id": Column("Pipe"),
            "length": length,
            "cost": cost,
            "firmness": Column("Firmness", ".0%"),
        }
        marginal = marginal.sort_values(["firmness", "year", "id"])
        blocks += [Text(_ADVICE), Listing(marginal, layout, "programme.csv")]
    return Section("firmness", "Firm and marginal works", blocks)
