"""Seeded small cases that mix every feature of a plan. All of their figures are synthetic.

A feature joins the laws of `test_laws.py` by an entry in `FEATURES`. One that is a rule also says,
in `RULES`, which key to drop to loosen it.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

START = 2026
LINING = {"name": "lining", "per_m": 110, "setup": 1000, "failure_factor": 0.3, "lasts": 12}
ANODES = {"name": "anodes", "per_m": 25, "setup": 500, "failure_factor": 0.7, "lasts": 8}
LIMITS = [
    [{"column": "risk", "max": 1.0}],
    [{"column": "length", "where": {"zone": ["north"]}, "max": 120}],
    [{"column": "cost", "max": 55_000, "per": "programme"}],
]


@dataclass(frozen=True)
class RandomCase:
    """`keys` are those of its case file, and `tables` its other files by name."""

    keys: dict
    tables: dict

    def changed(self, changes):
        """By dotted key. None takes a key away."""
        keys = deepcopy(self.keys)
        for key, value in changes.items():
            *sections, last = key.split(".")
            section = keys
            for name in sections:
                section = section.setdefault(name, {})
            if value is None:
                section.pop(last, None)
            else:
                section[last] = value
        return replace(self, keys=keys)

    def get(self, key):
        value = self.keys
        for name in key.split("."):
            value = (value or {}).get(name)
        return value

    def written(self, folder: Path):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "case.toml").write_text(tomlkit.dumps(self.keys), encoding="utf-8")
        for name, table in self.tables.items():
            table.to_csv(folder / name, index=False)
        return folder


def _loan(random, case):
    terms = {"rate": float(random.choice([0.02, 0.06])), "term": int(random.choice([3, 10]))}
    return case.changed({"finance.loan": {**terms, "debt_ceiling": random.choice([2e4, 9e4])}})


def _keys(**choices):
    """A feature that sets each key, with `__` for a dot, to one of its choices."""

    def add(random, case):
        drawn = {key: options[random.integers(len(options))] for key, options in choices.items()}
        return case.changed({key.replace("__", "."): value for key, value in drawn.items()})

    return add


def _surveys(random, case):
    ids = case.tables["pipes.csv"]["id"][1::2]
    found = pd.DataFrame({"pipe": ids, "date": START - 1, "result": random.choice(2, len(ids))})
    case = case.changed({"condition": {"file": "surveys.csv", "factors": {"0": 0.5, "1": 3}}})
    return replace(case, tables={**case.tables, "surveys.csv": found})


FEATURES = [
    (0.4, _loan),
    (0.4, _keys(budget__carry_over=[True])),
    (0.3, _keys(budget__after=[15_000, 60_000, "unlimited"])),
    (0.2, _keys(finance__inflation=[0.03])),
    (0.2, _keys(finance__grant=[[{"share": 0.3, "where": {"zone": ["north"]}}]])),
    (0.3, _keys(actions=[[LINING], [{**LINING, "budget": 15_000}]])),
    (0.3, _keys(plan__objective=["failures"])),
    (0.3, _keys(worksites__phasing=[True])),
    (0.3, _keys(worksites__min_job=[80, 130])),
    (0.3, _keys(worksites__street_moratorium=[2, 3])),
    (0.2, _keys(works__max_length=[110, 200])),
    (0.2, _keys(budget__max_change=[15_000, 30_000])),
    (0.2, _keys(works__exclude=[[{"where": {"id": ["P1"]}}]])),
    (0.3, _keys(works__limit=LIMITS)),
    (0.3, _surveys),
    (0.2, _keys(finance__savings=[20_000])),
    (0.2, _keys(finance__earlier_loans=[[{"year": 2023, "amount": 4e4, "rate": 0.04, "term": 8}]])),
]
"""Each with its chance. Doing nothing must stay feasible under any mix of them."""

RULES = [
    "worksites.min_job",
    "worksites.street_moratorium",
    "works.max_length",
    "budget.max_change",
    "works.exclude",
    "works.limit",
]


def random_case(seed):
    """Five to seven pipes in a line. The first costs more than a year's budget."""
    random = np.random.default_rng(seed)
    count, budget = random.integers(5, 8), int(random.integers(25, 70)) * 1000
    number = np.arange(count)
    pipes = pd.DataFrame(
        {
            "id": [f"P{n}" for n in number],
            "laid": random.integers(1930, 1990, count),
            "length": np.r_[budget // 200, random.integers(30, 140, count - 1)],
            "diameter": 100,
            "material": "CI",
            "risk": random.choice([0.02, 0.15, 0.4, 0.9], count),
            "past_failures": random.integers(0, 5, count),
            "worksite": [f"W{n}" for n in (number + 1) // 2],
            "street": [f"Street {n}" for n in number // 4],
            "zone": random.choice(["north", "south"], count),
            "from_node": [f"N{n}" for n in number],
            "to_node": [f"N{n + 1}" for n in number],
        }
    )
    pipes.loc[0, "zone"] = "north"
    hazard = {"shape": 1.0, "rate": 1.0, "effects": {"log(risk)": 1.0, "material=PVC": -30.0}}
    keys = {
        "start_year": START,
        "years": int(random.integers(2, 5)),
        "discount_rate": 0.06,
        "pipes": {"file": "pipes.csv"},
        "model": {"ceiling_per_km": 1000, "given": [{**hazard, "alpha": 0.2}]},
        "tree": {"replacement_material": "PVC"},
        "costs": {"renewal_per_m": 300, "worksite": 3000, "repair": 9000},
        "budget": {"annual": budget},
        "plan": {"gap": 0.0},
        "analysis": {"simulations": 100},
    }
    case = RandomCase(keys, {"pipes.csv": pipes})
    for number, (chance, feature) in enumerate(FEATURES):
        own = np.random.default_rng([seed, number])  # so that a new feature redraws no other
        case = feature(own, case) if own.random() < chance else case
    return case


def with_commitments(case, seed):
    """In a second round, after a programme drawn with no regard for the budget or the rules."""
    random, ids = np.random.default_rng([seed, 1000]), case.tables["pipes.csv"]["id"]
    last = pd.DataFrame({"id": ids, "year": START + random.integers(-1, 3, len(ids))})
    last = last[(random.random(len(ids)) < 0.6) & (ids != "P1")]  # P1 may be excluded
    keys = {"replan.previous": "last.csv", "replan.committed_until": START + 1}
    keys["worksites.min_job"] = case.get("worksites.min_job") or 110
    return replace(case.changed(keys), tables={**case.tables, "last.csv": last})
