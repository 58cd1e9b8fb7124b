"""The review of the year, in words."""

import pandas as pd

from pipeplan.analysis.plan.round.prices import CONFIDENCE
from pipeplan.analysis.plan.round.scorecard import WHOLE_YEAR
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import listed, tr, tr_in, tr_n
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences.rule_costs import cost_sentence


def review_paragraphs(run: RunData) -> list[str]:
    """None without a last round."""
    if "last_round" not in run.summary:
        return []
    texts = delivery_paragraph(run.summary), scorecard_paragraph(run), prices_paragraph(run)
    return [text for text in (*texts, stability_paragraph(run.summary)) if text]


def delivery_paragraph(summary: RunSummary) -> str:
    last, currency, year = summary["last_round"], summary["currency"], summary["start_year"]
    if not last["planned_length"]:
        sentences = [tr("No works of the last plan were due before {year}.", year=year)]
    else:
        sentences = [
            tr(
                "The last plan had {planned} of works due before {year}. Built: {built}. Slipped: "
                "{slipped}.",
                year=year,
                planned=words.distance(last["planned_length"]),
                built=words.distance(last["built_length"]),
                slipped=words.distance(last["slipped_length"]),
            )
        ]
        if last["planned_cost"] is not None:
            money = words.money(last["planned_cost"], currency)
            sentences.append(tr("The works due were priced at {money}.", money=money))
    if metres := last["early_length"]:
        sentences.append(tr("Built ahead of time: {length}.", length=words.distance(metres)))
    if metres := last["unplanned_length"]:
        sentences.append(tr("Built outside the plan: {length}.", length=words.distance(metres)))
    if (paid := last["actual_cost"]) is not None:
        sentences.append(
            tr("The final costs on record come to {money}.", money=words.money(paid, currency))
        )
    if planned := last["compared_planned_cost"]:
        sentences.append(
            tr(
                "The planned works among them cost {actual}, against {planned} in the plan "
                "({rise:+.0%}).",
                actual=words.money(last["compared_actual_cost"], currency),
                planned=words.money(planned, currency),
                rise=last["compared_actual_cost"] / planned - 1,
            )
        )
    return " ".join(sentences)


def scorecard_paragraph(run: RunData) -> str:
    first, table = run.summary["last_round"]["start_year"], run.tables["scorecard"]
    if first >= run.summary["start_year"]:
        return ""
    if table is None:
        return tr(
            "To hold the last forecast against the real failures, name the last plan's whole "
            "result folder in replan.previous."
        )
    years = table[(table["year"] >= first) & (table["share_observed"] >= WHOLE_YEAR)]
    if years.empty:
        return tr(
            "The failure log covers no whole year since the last plan, so its forecast cannot be "
            "judged yet."
        )
    sentences = [_year_sentence(year) for _, year in years.iterrows()]
    if (total := years["observed"].sum()) and years["observed_on_top"].notna().all():
        sentences.append(
            tr(
                "The {share:.0%} of the network that the plan ranked riskiest had {on_top:,} of "
                "those {total:,} failures ({caught:.0%}).",
                share=years["top_length_share"].iloc[0],
                on_top=years["observed_on_top"].sum(),
                total=total,
                caught=years["observed_on_top"].sum() / total,
            )
        )
    return " ".join(sentences)


def _year_sentence(year: pd.Series) -> str:
    named = {
        "year": int(year["year"]),
        "forecast": words.expected(year["forecast"]),
        "range": words.span(year["forecast_low"], year["forecast_high"]),
        "observed": int(year["observed"]),
    }
    text = tr(
        "For {year}, it forecast {forecast} failures ({range}), and the log has {observed:,}.",
        **named,
    )
    if year["observed"] > year["forecast_high"]:
        return f"{text} " + tr("That is above the range.")
    if year["observed"] < year["forecast_low"]:
        return f"{text} " + tr("That is below the range.")
    return text


def prices_paragraph(run: RunData) -> str:
    last, table = run.summary["last_round"], run.tables["learnt_prices"]
    if table is None or (needed := last["costed_jobs_needed"]) is None:
        return ""
    if last["costed_jobs"] < needed:
        return tr_n(
            "Only {n:,} job has a final cost: too few to learn prices from. It takes at least "
            "{needed}, and each round adds its own.",
            "Only {n:,} jobs have a final cost: too few to learn prices from. It takes at least "
            "{needed}, and each round adds its own.",
            last["costed_jobs"],
            needed=needed,
        )
    if (learnt := table.dropna(subset="learnt")).empty:
        return tr(
            "The jobs with a final cost are too alike in length to tell the set-up from the price "
            "per metre."
        )
    prices = [
        tr(
            "{price}: {learnt:,.0f} ({low:,.0f} to {high:,.0f})",
            price=name[:1].lower() + name[1:],
            **{key: row[key] for key in ("learnt", "low", "high")},
        )
        for name, (_, row) in zip(price_names(table)[learnt.index], learnt.iterrows(), strict=True)
    ]
    text = tr(
        "The final costs of {jobs} give these prices, with their {confidence:.0%} intervals: "
        "{prices}. This plan still uses the case's own.",
        jobs=words.jobs(last["costed_jobs"]),
        confidence=CONFIDENCE,
        prices="; ".join(prices),
    )
    if len(few := table.index[table["learnt"].isna() & (table["jobs"] > 0)]):
        lacking = listed([words.quoted(name) for name in price_names(table)[few]])
        return f"{text} " + tr("The jobs are too few for {prices}.", prices=lacking)
    return text


def price_names(table: pd.DataFrame) -> pd.Series:
    """For each row of `learnt_prices.csv`."""

    def name(price: str, limit: float, below: float) -> str:
        if price == "setup":
            return tr("Set-up of a job")
        if pd.notna(limit):
            return tr("A metre, up to {diameter:g} mm", diameter=limit)
        return (
            tr("A metre, over {diameter:g} mm", diameter=below)
            if pd.notna(below)
            else tr("A metre")
        )

    limits = table["up_to_diameter"]
    return pd.Series(map(name, table["price"], limits, limits.shift()), table.index)


def stability_paragraph(summary: RunSummary) -> str:
    if (figures := summary.get("stability")) is None:
        return ""
    text = tr(
        "A published job was moved only to save more than {threshold:,.15g}. Of the {published:,} "
        "pipe(s) that had a date, {moved:,} lost it, against {without:,} with a free choice.",
        threshold=figures["threshold"],
        published=figures["pipes_published"],
        moved=figures["pipes_moved"],
        without=figures["pipes_moved_without"],
    )
    return f"{text} {cost_sentence(names.rule('replan.stability'), figures, summary)}"


def status(code: str) -> str:
    """What became of a job."""
    return {
        "slipped": tr_in("pipe", "slipped"),
        "partly_built": tr_in("job", "partly built"),
        "under_way": tr_in("job", "under way"),
        "postponed": tr_in("job", "postponed"),
        "cancelled": tr_in("job", "cancelled"),
        "gone": tr_in("job", "left the inventory"),
        "built": tr_in("job", "built"),
        "unplanned": tr_in("job", "built outside the plan"),
    }[code]
