"""What page one says, on a synthetic case that can be worked out by hand.

Each pipe fails 0.8 times a year at 9,000 a failure. Renewing it costs 33,000, and ends its
failures, so it pays twice over.
"""

from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pipeplan
from pipeplan.analysis.replay.lead import lead_verdict, toughest
from pipeplan.analysis.replay.ratio import observed_over_baseline
from pipeplan.writing.report.run.lead import run_lead
from pipeplan.writing.sentences import replay as replay_findings
from pipeplan.writing.sentences.long_run import after_programme

CASE = """
start_year = 2026
years = 3
discount_rate = 0.1
currency = "EUR"
[pipes]
file = "pipes.csv"
[model]
ceiling_per_km = 1000
[[model.given]]
shape = 1.0
rate = 1.0
effects = { "log(risk)" = 1.0, "material=PVC" = -30.0 }
[tree]
replacement_material = "PVC"
[costs]
renewal_per_m = 300
worksite = 3000
repair = 9000
[budget]
annual = 200000
[analysis]
simulations = 100
[scenarios.poor]
budget.annual = 40000
"""
AFTER = "from 2029 the case's rules end and a budget of 200,000 EUR a year goes on for ever"
AIMS = pytest.mark.parametrize("aim", ["cost", "failures"])


@pytest.fixture
def case(tmp_path):
    (folder := tmp_path / "case").mkdir()
    (folder / "case.toml").write_text(CASE)
    rows = [f"{name},1950,100,100,CI,0.8" for name in "ABCD"]
    (folder / "pipes.csv").write_text("\n".join(["id,laid,length,diameter,material,risk", *rows]))
    return folder


def with_sound_pipes(case, count=1):
    with (case / "pipes.csv").open("a") as file:
        file.writelines(f"\nS{number},1990,100,100,CI,0.001" for number in range(count))
    return case


def told(case, keys):
    result = pipeplan.run(case, overrides=keys, workers=1)
    return result, run_lead(result._data)


def said(result):
    return " ".join(str(result).split())


@AIMS
def test_a_job_too_large_for_a_year_is_the_reason_and_saving_up_the_remedy(case, aim):
    keys = {"budget.annual": 30_000, "plan.objective": aim}
    result, lead = told(case, keys)
    assert lead.headline == (
        "Renew nothing in 2026–2028: the jobs worth doing are too large for a year's budget"
    )
    assert "costs 33,000 EUR, and no year has more than 30,000 EUR left" in lead.findings[0]
    assert "budget.carry_over" in lead.findings[0]
    assert "pays at these prices" not in said(result)
    assert told(case, keys | {"budget.carry_over": True})[0].summary["spend"] == 66_000


def test_saving_up_is_not_advised_where_it_would_not_be_enough(case):
    _, lead = told(case, {"budget.annual": 10_000})
    assert "Raise the yearly budget" in lead.findings[0]
    assert "carry_over" not in lead.findings[0]


def test_money_left_each_year_is_not_blamed_on_prices(case):
    result, _ = told(case, {"budget.annual": 60_000})
    assert result.summary["spend"] == 99_000
    assert "costs 33,000 EUR, and no year has more than 27,000 EUR left" in said(result)
    assert "these prices" not in said(result)


@pytest.mark.parametrize(
    ("aim", "keys", "rules", "held_back"),
    [
        ("cost", {"works.max_length": 100}, ["works.max_length"], 33_000),
        ("failures", {"works.max_length": 100}, ["works.max_length"], 33_000),
        ("cost", {"works.max_rate": 0.1, "worksites.min_job": 50}, ["works.max_rate"], 132_000),
        ("failures", {"worksites.min_job": 150}, ["worksites.min_job"], 132_000),
        ("cost", {"works.exclude": [{"where": {"material": "CI"}}]}, ["works.exclude"], 132_000),
        (
            "cost",
            {"works.max_length": 50, "worksites.min_job": 150},
            ["works.max_length", "worksites.min_job"],
            132_000,
        ),
    ],
)
def test_the_rules_that_bind_are_named_and_no_other(case, aim, keys, rules, held_back):
    result, lead = told(case, keys | {"plan.objective": aim})
    unspent = result.summary["unspent"]
    assert (unspent["reason"], unspent["rules"]) == ("rules", rules)
    assert unspent["held_back"] == pytest.approx(held_back)
    assert "orks are held back by" in lead.headline
    assert all(key in lead.findings[0] for key in rules)
    assert "pays at these prices" not in said(result)


def test_prices_lead_only_where_they_hold_back_more_than_a_rule(case):
    with_sound_pipes(case, 20)
    _, lead = told(case, {"works.max_length": 100})
    assert lead.headline.startswith("Little renewal pays at these prices")
    assert any("ease works.max_length" in text for text in lead.findings)
    _, lead = told(case, {"works.max_length": 50})
    assert "held back by the limit on the length renewed" in lead.headline
    _, lead = told(case, {"works.max_length": 50, "costs.repair": 10})
    assert lead.headline.endswith("no renewal pays at these prices")


def test_with_every_pipe_renewed_nothing_is_blamed(case):
    result, lead = told(case, {})
    assert result.summary["unspent"]["reason"] == "nothing_left"
    assert result.summary["imposed"] is None
    assert lead.headline.startswith("Renew 400\xa0m for 132,000 EUR, to avoid about 9.6 failures")
    assert lead.headline.endswith("too short to tell whether it beats a rule of thumb")


def test_imposed_works_and_their_cost_are_on_page_one(case):
    free, _ = told(with_sound_pipes(case), {})
    result, lead = told(case, {"works.force": [{"where": {"id": "S0"}, "year": 2026}]})
    imposed, page = result.summary["imposed"], " ".join(lead.findings)
    extra = result.summary["expected_cost"] - free.summary["expected_cost"]
    assert imposed["cost"] == pytest.approx(extra, rel=1e-3)
    assert 32_000 < extra < 33_000
    assert "165,000 EUR (33,000 of it imposed)" in lead.headline
    assert "(works that must be done): 1 pipe, 100\xa0m in all, for 33,000 EUR" in page
    assert "chosen for" not in page


def test_a_least_length_is_imposed_only_where_it_binds(case):
    keys = {"works.min_length": [100, 0, 0]}
    assert told(case, keys)[0].summary["imposed"] is None
    result, lead = told(case, keys | {"costs.repair": 10})
    assert result.summary["imposed"]["rules"] == ["works.min_length"]
    assert "With a free choice, the plan would spend 0 EUR." in " ".join(lead.findings)
    assert [figure for figure in lead.figures if "saved" in figure.label] == []


def test_the_cost_of_a_rule_says_that_rules_end(case, tmp_path):
    result, lead = told(case, {"worksites.min_job": 150})
    (cost,) = (text for text in lead.findings if text.startswith("Keeping to"))
    assert "until 2028 costs about" in cost
    assert AFTER in cost
    out = result.write(tmp_path / "out")
    cells = openpyxl.load_workbook(out / "programme.xlsx")["Summary"]["A"]
    assert cost in [cell.value for cell in cells]
    assert cost in said(result)


def test_plans_side_by_side_say_what_follows_the_programme(case, tmp_path):
    budgets = {"analysis.budgets": [10_000, 20_000, 200_000]}
    frontier = pipeplan.frontier(case, overrides=budgets, workers=1)
    for number, (result, sentence) in enumerate(
        [
            (pipeplan.compare(case, workers=1), "for ever (40,000 EUR to 200,000 EUR)"),
            (frontier, "for ever (10,000 EUR to 200,000 EUR)"),
        ]
    ):
        assert sentence in said(result)
        assert sentence in (result.write(tmp_path / str(number)) / "report.html").read_text("utf-8")
    assert frontier.table["spend"].tolist() == [0, 0, 132_000]
    assert frontier.table["step_value"].isna().tolist() == [True, True, False]
    assert AFTER in said(pipeplan.sensitivity(case, workers=1))


@pytest.mark.parametrize(
    ("after", "words"),
    [
        ("unlimited", "money for every renewal that pays"),
        (0, "no more budget"),
        ([5e4, "unlimited"], "50,000 EUR to no limit"),
        ([2e5], AFTER),
    ],
)
def test_the_sentence_follows_the_later_budget(after, words):
    summary = {"start_year": 2026, "years": 3, "currency": "EUR", "budget_after": after}
    assert words in after_programme(summary)


def verdict_on(own, baseline):
    """Of two sets of different pipes, with so many that fail once."""

    def cells(first, failures):
        observed = (np.arange(1000) < failures).astype(int)
        ids = first + np.arange(1000)
        return pd.DataFrame({"id": ids, "year": 2015, "claimed": 0.3, "observed": observed})

    return lead_verdict(observed_over_baseline(cells(0, own), cells(1000, baseline)), own, baseline)


@pytest.mark.parametrize(
    ("own", "baseline", "verdict"),
    [
        (289, 309, "level"),
        (531, 529, "level"),
        (400, 300, "ahead"),
        (300, 400, "behind"),
        (60, 48, "too_short"),
        (8, 1, "too_short"),
        (30, 0, "ahead"),
    ],
)
def test_a_lead_needs_more_than_chance(own, baseline, verdict):
    assert verdict_on(own, baseline) == verdict


def test_two_equally_good_choices_seldom_give_a_lead():
    counts = np.random.default_rng(0).binomial(1000, 0.1, (100, 2))
    assert sum(verdict_on(*map(int, pair)) == "ahead" for pair in counts) <= 10


def test_a_lead_must_hold_over_every_rule():
    compared_baselines = [
        {"lead_verdict": v, "observed": n} for v, n in [("ahead", 90), ("level", 80)]
    ]
    assert toughest(compared_baselines)["lead_verdict"] == "level"


def test_the_headline_names_a_lead_only_where_past_years_bear_it_out(case):
    """The model claims 43 fewer failures than the rule, whatever the replay found."""
    result, _ = told(case, {"plan.objective": "failures", "budget.annual": 33_000})
    summary = result.summary
    worse = summary["baselines"]["do_nothing"] | {
        "expected_failures": summary["expected_failures"] + 43
    }

    def lead(verdict, observed, **other):
        rule = {"rule": "most_past_failures", "observed": observed, "lead_verdict": verdict}
        changed = {
            "baselines": {"most_past_failures": worse | {"at_equal_spend": worse}},
            "replayed_lead": {"verdict": verdict, "rule": rule["rule"]},
            "quick_replay": {
                "starts": [2012],
                "claimed": 300,
                "observed": 289,
                "observed_over_claimed": {"value": 0.96, "low": 0.8, "high": 1.1},
                "verdict": "borne_out",
                "toughest_rule": rule,
            },
        }
        return run_lead(replace(result._data, summary=summary | changed | other))

    level = lead("level", 309)
    assert level.headline.endswith("Tested on past years, “most failed first” did as well")
    assert "43" not in level.headline + str(level.figures)
    assert "the model's own estimates. Against “most failed first”" in level.findings[1]
    assert "43 fewer failures" in level.findings[1]
    assert "did as well (309)" in level.confidence
    assert "bears" not in level.confidence
    assert lead("ahead", 200).headline.endswith("did better than “most failed first”")
    assert lead("ahead", 200, objective="score").headline.endswith("not tested on past years")


def test_the_full_replay_names_a_rule_that_won_in_its_headline():
    plan = {"rule": "plan", "replanned": False, "observed_over_claimed": {"value": 0.91}}
    rule = {"rule": "oldest_first", "replanned": False, "observed": 9, "lead_verdict": "behind"}
    assert replay_findings.headline({"verdict": "borne_out", "pooled": [plan, rule]}) == (
        "The forecast held, within chance: 91% of the failures claimed really came. Tested on past "
        "years, “oldest first” did better"
    )
