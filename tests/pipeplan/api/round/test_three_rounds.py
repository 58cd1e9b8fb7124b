"""A synthetic town goes through three rounds, and a ledger kept apart says what is true."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import pipeplan

KEPT = ("pipes", "failures", "costs")
KEYS = {
    "years": 4,
    "model.kind": "nhpp",
    "tree.horizon": 40,
    "costs.social": 15_000,
    "budget.annual": 130_000,
    "worksites.min_job": 60,
    "analysis.simulations": 100,
    "plan.gap": 0.02,
}


class Town:
    """`awaiting` has the ids of the pipes whose works slipped, and `renewed` of those built."""

    def __init__(self, folder):
        self.pipes = pd.read_csv(folder / "pipes.csv", dtype=str).drop(columns="geometry")
        self.pipes["length"] = self.pipes["length"].astype(float)
        self.log = pd.read_csv(folder / "failures.csv", dtype=str)[["pipe", "date"]]
        self.register, self.renewed, self.awaiting = [], set(), set()

    def live_through(self, year, result, random):
        """The first job slips, and one of its pipes is split. The second is built, but only the
        register knows. The others reach the inventory, under new ids. All cost a fifth more.
        """
        due = result.programme[result.programme["year"] == year]
        slipped, *built = (works for _, works in due.groupby("job"))
        self.awaiting = {*slipped["id"][1:], *self._split(slipped["id"].iloc[0])}
        for number, works in enumerate(built):
            self.register.append([works["job"].iloc[0], f"{year}-10-01", works["cost"].sum() * 1.2])
            self.renewed |= set(works["id"])
            if number:
                is_old = self.pipes["id"].isin(works["id"])
                new = self.pipes[is_old].assign(laid=f"{year}-10-01", material="PE")
                self.pipes.loc[is_old, "removed"] = f"{year}-10-01"
                self._add(new.assign(id="N" + new["id"]))
        risk = result.pipes[~result.pipes["id"].isin(due["id"])]
        failed = risk["id"][random.random(len(risk)) < risk["p_next_year"]]
        self.log = pd.concat([self.log, pd.DataFrame({"pipe": failed, "date": f"{year}-02-11"})])
        return len(failed), due["cost"].sum() - slipped["cost"].sum()

    def _split(self, name):
        is_it = self.pipes["id"] == name
        self.pipes.loc[is_it, "length"] /= 2
        other, joint = f"S{len(self.pipes)}", f"joint {len(self.pipes)}"
        half = self.pipes[is_it].assign(id=other, from_node=joint)
        self.pipes.loc[is_it, "to_node"] = joint
        self._add(half)
        return name, other

    def _add(self, rows):
        self.pipes = pd.concat([self.pipes, rows], ignore_index=True)


def test_no_pipe_is_lost_or_renewed_twice(tmp_path):
    folder = pipeplan.example("town", tmp_path / "town", pipes=250, seed=1)
    town, random = Town(folder), np.random.default_rng(0)
    case = {
        k: v
        for k, v in tomllib.loads((folder / "case.toml").read_text("utf-8")).items()
        if k in KEPT
    }
    del case["costs"]["consumers"]
    counts, result = [], None
    for year in (2026, 2027, 2028):
        keys = KEYS | {"start_year": year, "pipes.file": town.pipes, "failures.file": town.log}
        keys["failures.observed_to"] = year - 1
        if last := result:
            keys |= {
                "replan.previous": str(last.write(tmp_path / str(year - 1))),
                "replan.built": pd.DataFrame(town.register, columns=["job", "date", "cost"]),
                "costs.renewal_per_m": 600 + 300 * (year - 2027),
            }
        result = pipeplan.run(case, overrides=keys, workers=1)
        if last:
            changes, years = result.changes, result.programme.set_index("id")["year"]
            assert set(changes["id"][changes["change"] == "slipped"]) == town.awaiting
            assert set(last.programme["id"]) <= set(changes["previous_id"])
            assert not town.renewed & set(years.index)
            assert set(result.tables["built"]["id"]) == town.renewed
            assert (years[last.programme["id"][last.programme["year"] == year]] == year).all()
            assert result.years["overrun"][0] == pytest.approx(
                result.years["spend"][0] - 130_000, abs=0.01
            )
            assert result.summary["alerts"][0].startswith(f"The works committed for {year} overrun")
            assert result.summary["last_round"]["actual_cost"] == pytest.approx(1.2 * counts[-1][1])
            assert result.scorecard["observed"].tolist() == [failures for failures, _ in counts]
            assert result.scorecard["forecast"].iloc[-1] == pytest.approx(
                last.years["expected_failures"][0]
            )
            assert (changes["reason"] != "").equals(changes["change"] != "same")
            _check_the_top_tenth(last, town.log, result.scorecard.iloc[-1])
        if year < 2028:
            counts.append(town.live_through(year, result, random))
    page = (result.write(tmp_path / "2028") / "report.html").read_text("utf-8")
    assert "Review of the year" in page


def _check_the_top_tenth(last, log, score):
    rate = last.pipes["failures_next_year"] / last.pipes["length"]
    metres, top = 0, set()
    for pipe in last.pipes.loc[rate.sort_values(ascending=False).index].itertuples():
        if metres < last.pipes["length"].sum() / 10:
            metres, top = metres + pipe.length, top | {pipe.id}
    struck = log["pipe"][log["date"].str.startswith(str(int(score["year"])))]
    assert score["observed_on_top"] == struck.isin(top).sum()
