"""The firm works and the marginal ones, apart."""

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import marked, tr
from pipeplan.writing.report.blocks import (
    BLUE,
    ORANGE,
    Block,
    Chart,
    Charts,
    Column,
    LongTable,
    Section,
    Series,
    ShortTable,
    Text,
)
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.firmness import firmness_names, firmness_sentence, firmness_table

_ADVICE = marked(
    "The marginal works, the least firm first. Look here first to cut the budget, or to make room "
    "for what the records do not know. Firmness is the share of those versions that keep the pipe."
)


def firmness_section(run: RunData) -> Section | None:
    if run.programme.empty:
        return None
    works, years = run.programme, run.years["year"]
    names = firmness_names(works["firmness"], run.summary)
    table = firmness_table(run.summary)
    cost = Column(words.in_currency(tr("Cost"), run.facts.currency), ",.0f")
    length = Column(tr("Length, m"), ",.0f")
    totals = {"name": Column(tr("Works")), "pipes": Column(tr("Pipes"), ",.0f"), "length": length}
    totals |= {"spend": cost, "failures_avoided": Column(tr("Failures avoided"), ",.1f")}
    series = []
    for name, ink in zip(table["name"], (BLUE, ORANGE), strict=True):
        spend = works[names == name].groupby("year")["cost"].sum()
        series.append(Series(name, years, years.map(spend).fillna(0), "bar", ink))
    blocks: list[Block] = [
        Text(firmness_sentence(run.summary)),
        ShortTable.of(table, totals),
        Charts([Chart(tr("Firm and marginal works"), cost.heading, series)]),
    ]
    if len(marginal := works[works["firmness"] < run.summary["firmness"]["firm_from"]]):
        layout = {
            "year": Column(tr("Year"), ".0f"),
            "job": Column(tr("Job")),
            "id": Column(tr("Pipe")),
            "length": length,
            "cost": cost,
            "firmness": Column(tr("Firmness"), ".0%"),
        }
        marginal = marginal.sort_values(["firmness", "year", "id"])
        blocks += [Text(tr(_ADVICE)), LongTable(marginal, layout, "programme.csv")]
    return Section("firmness", tr("Firm and marginal works"), blocks)
