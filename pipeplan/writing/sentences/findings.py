"""The paragraphs under a plan's headline."""

from collections.abc import Iterator

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import shown, tr, tr_n
from pipeplan.objectives import aim_of
from pipeplan.reading.programme.listing import RENEW
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.baselines import savings_paragraph
from pipeplan.writing.sentences.long_run import after_programme
from pipeplan.writing.sentences.pressure import pressure_sentence
from pipeplan.writing.sentences.replanning import rules_left_out
from pipeplan.writing.sentences.roadworks import roadworks_sentence
from pipeplan.writing.sentences.rule_costs import imposed_paragraph, job_rules_paragraph
from pipeplan.writing.sentences.surveys import inspections_paragraph
from pipeplan.writing.sentences.unspent import little_is_renewed, unspent_paragraphs

_NOTICEABLE = 0.05  # of the plan's spend


def findings(run: RunData) -> list[str]:
    """Where little is renewed, the reason comes first."""
    summary, why = run.summary, unspent_paragraphs(run)
    first, later = (why[:1], why[1:]) if little_is_renewed(summary) else ([], why)
    savings = savings_paragraph(summary) if len(run.programme) else ""
    costs = [imposed_paragraph(summary), savings, job_rules_paragraph(summary)]
    if costs := [paragraph for paragraph in costs if paragraph]:
        costs[-1] += f" {after_programme(summary)}"
    paragraphs = [*first, _works(run), *costs, _replanned(run), *later]
    paragraphs += [pressure_sentence(run), roadworks_sentence(run), inspections_paragraph(summary)]
    return [paragraph for paragraph in paragraphs if paragraph]


def replanning_matters(run: RunData) -> bool:
    """Whether planning again each year would spend noticeably otherwise than the plan says."""
    apart = (run.years["replanned_spend"] - run.years["spend"]).abs().sum()
    return bool(apart > max(_NOTICEABLE * run.summary["spend"], 1))


def proof(summary: RunSummary) -> str:
    proven = tr(
        "The plan's gain over no works is proven within {gap:.2%} of the best possible.",
        gap=summary["gap"],
    )
    return f"{proven} {summary['gap_covers']}"


def _works(run: RunData) -> str:
    summary = run.summary
    period = words.period(summary["start_year"], summary["years"])
    failures, otherwise = summary["expected_failures"], summary["deferral_failures"]
    if not len(run.programme):
        expect = tr(
            "Expect {failures} failures in {period}.",
            failures=words.expected(failures),
            period=period,
        )
        if summary["unspent"]:
            return expect
        return " ".join([tr("The search found no renewal to make before it stopped."), expect])
    form = ",.1f" if abs(otherwise - failures) < 10 else ",.0f"
    size = {
        "period": period,
        "pipes": words.pipes(len(run.programme)),
        "jobs": words.jobs(len(run.jobs)),
    }
    sentences = [
        tr("Over {period}, the plan takes {pipes} in {jobs}.", **size)
        if summary.get("length_treated")
        else tr("Over {period}, the plan renews {pipes} in {jobs}.", **size),
        _how_chosen(summary),
        _total_gain(summary),
        *_other_works(run),
        tr(
            "Expect {failures} failures in that time, against {otherwise} with no works.",
            failures=shown(failures, form),
            otherwise=shown(otherwise, form),
        ),
    ]
    return " ".join(filter(None, sentences))


def _how_chosen(summary: RunSummary) -> str:
    aim, imposed = words.aim(summary["objective"]), summary["imposed"]
    if imposed is None:
        return tr("The works are chosen for {aim}.", aim=aim)
    if imposed["spend"] >= summary["spend"] * (1 - 1e-9):
        return tr("All of the works are imposed.")
    return tr("Beyond what the rules impose, the plan aims at {aim}.", aim=aim)


def _total_gain(summary: RunSummary) -> str:
    aim, gain = aim_of(summary["objective"]), summary["benefit"]
    if aim.total_gain is None:
        return ""
    figure = words.money(gain, summary["currency"]) if aim.is_money else words.rounded(gain)
    return tr(aim.total_gain, gain=figure, unit=tr(aim.unit))


def _other_works(run: RunData) -> Iterator[str]:
    for name, own in run.summary.get("actions", {}).items():
        length, spend = words.distance(own["length"]), words.money(own["spend"], run.facts.currency)
        if name != RENEW:
            yield (
                tr(
                    "It gives “{action}” to {length}, for {money}.",
                    action=name,
                    length=length,
                    money=spend,
                )
                if own["pipes"]
                else tr("It makes no use of “{action}”.", action=name)
            )
    works = run.programme
    if "diameter" in works and (
        larger := works["length"][works["new_diameter"] > works["diameter"]].sum()
    ):
        yield tr(
            "It lays {length} at a larger diameter, to hold the pressure.",
            length=words.distance(larger),
        )


def _replanned(run: RunData) -> str:
    summary, watched, sentences = run.summary, run.tables["watch_list"], []
    if replanning_matters(run):
        spend = words.money(summary["replanned_spend"], summary["currency"])
        span = words.span(summary["replanned_spend_low"], summary["replanned_spend_high"])
        sentences.append(
            tr(
                "New failures will single out pipes that cannot be named today. If you plan again "
                "each year, expect to spend {money} in all ({range}, nine times in ten).",
                money=spend,
                range=span,
            )
        )
        sentences += rules_left_out(summary)
    if watched is not None and len(watched):
        sentences.append(
            tr_n(
                "The watch list has {n:,} pipe that one or two more failures would bring in.",
                "The watch list has {n:,} pipes that one or two more failures would bring in.",
                len(watched),
            )
        )
    return " ".join(sentences)
