"""What is said of a pipe's renewal tree, in the picture and in the terminal alike."""

from pipeplan.analysis.reasons.sentences import percent
from pipeplan.analysis.reasons.tree_states import LEAST_SHOWN, RENEW, WAIT, TreeStates
from pipeplan.language import shown, tr, tr_in
from pipeplan.writing.text.layout import columns, wrapped


def title(tree: TreeStates) -> str:
    return tr("Renewal tree of pipe {id}: its own best policy, with no budget", id=tree.pipe)


def decision_name(decision: str) -> str:
    """Other actions have the names that the case gives them."""
    names = {WAIT: tr("Wait"), RENEW: tr_in("action", "Renew")}
    return names.get(decision, decision)


def chance(probability: float) -> str:
    """Short enough for a box, and never 100% unless it is certain."""
    if 0.995 <= probability < 1 - 1e-9:
        return f">{shown(0.99, '.0%')}"
    return shown(probability, ".1%" if probability < 0.0995 else ".0%")


def count_name(tree: TreeStates, failures: int) -> str:
    return tr("{n} or more", n=failures) if failures == tree.most_failures else str(failures)


def what_it_says(tree: TreeStates) -> str:
    works = tree.states[tree.states["decision"] != WAIT]
    unbroken, last = works[works["failures"] == 0], tree.years[-1]
    if unbroken.empty:
        sentence = tr(
            "If the pipe does not fail, the tree still waits in {last}, the last year shown.",
            last=last,
        )
    else:
        year, decision = int(unbroken["year"].iloc[0]), unbroken["decision"].iloc[0]
        named = {"year": year, "action": decision}
        if year == tree.years[0] and decision == RENEW:
            return tr("The tree renews the pipe at once, in {year}.", year=year)
        if year == tree.years[0]:
            return tr("The tree gives the pipe “{action}” at once, in {year}.", **named)
        sentence = (
            tr("If the pipe does not fail, the tree renews it in {year}.", year=year)
            if decision == RENEW
            else tr("If the pipe does not fail, the tree gives it “{action}” in {year}.", **named)
        )
        last = year - 1
    overall = tr(
        "The chance that failures lead it to call for works by {last} is {chance}.",
        last=last,
        chance=percent(works["probability"][works["year"] <= last].sum()),
    )
    return f"{sentence} {overall}"


def beside_the_plan(tree: TreeStates) -> str:
    if tree.planned_year is None:
        plan = tr("The plan leaves the pipe out.")
    elif tree.planned_works == RENEW:
        plan = tr("The plan renews it in {year}.", year=tree.planned_year)
    else:
        plan = tr(
            "The plan gives it “{action}” in {year}.",
            action=tree.planned_works,
            year=tree.planned_year,
        )
    first = tree.states.iloc[0]
    both_act = (first["year"], first["decision"]) == (tree.planned_year, tree.planned_works)
    both_wait = tree.planned_year is None and set(tree.shown["decision"]) == {WAIT}
    if both_act or both_wait:
        return " ".join([plan, tr("Here the plan and the tree agree.")])
    why = tr(
        "The two answer different questions. The tree looks at this pipe alone, on cost, with no "
        "budget or rule, and decides anew each year. The plan fixes dates today for whole "
        "worksites, to meet its aim within the budget and the rules, so it may act sooner or "
        "later. Follow the plan, and use the tree to see which failures call for a fresh look."
    )
    if first["decision"] != WAIT:
        return f"{plan} {why}"
    waiting = tr(
        "Works can pay in the plan while the tree waits, since the tree counts on having the "
        "money as soon as the pipe fails."
    )
    return f"{plan} {why} {waiting}"


def how_to_read(tree: TreeStates) -> str:
    sentences = [
        tr(
            "Each entry is the best decision on 1 January, after so many further failures, with "
            "the chance of getting there. Works end a branch. Chances under {least:.1%} are not "
            "shown.",
            least=LEAST_SHOWN,
        )
    ]
    if tree.shown.duplicated(["year", "failures"]).any():
        sentences.append(
            tr(
                "Where there are two decisions, the choice depends on when the pipe last failed, "
                "or on the exact number of failures."
            )
        )
    return " ".join(sentences)


def entries(tree: TreeStates) -> dict[int, dict[int, str]]:
    """By year, then by further failures: each decision with its chance."""
    told: dict[int, dict[int, str]] = {}
    for (year, failures), rows in tree.shown.groupby(["year", "failures"]):
        told.setdefault(year, {})[failures] = " / ".join(
            f"{decision_name(row.decision)} {chance(row.probability)}" for row in rows.itertuples()
        )
    return told


def describe_tree(tree: TreeStates) -> str:
    counts = range(tree.shown["failures"].max() + 1)
    header = [tr("Further failures"), *(count_name(tree, count) for count in counts)]
    rows = (
        [str(year), *(cells.get(count, "") for count in counts)]
        for year, cells in entries(tree).items()
    )
    blocks = [
        [*wrapped(title(tree)), *wrapped(f"{what_it_says(tree)} {beside_the_plan(tree)}")],
        [*columns(header, rows), *wrapped(how_to_read(tree))],
    ]
    return "\n\n".join("\n".join(block) for block in blocks)
