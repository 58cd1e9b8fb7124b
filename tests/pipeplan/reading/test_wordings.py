"""Other words for the same things, in French and English."""

from math import inf

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan.case import load_case
from pipeplan.pipeline import Chain
from pipeplan.reading.values.diameters import worded_diameter
from pipeplan.reading.values.periods import parse_period

PERIODS = {
    (-inf, 1949): "Avant 1950|av. 1950|< 1950|pre-1950|antérieur à 1950|ant. 1950|inf. à 1950"
    "|avant 50|avant le 01/01/1950|before 1950-01-01|avant 1950 (estimé)|prior to 1950",
    (-inf, 1950): "<= 1950|1950 ou avant|1950 or earlier|avant le 30/06/1950",
    (1981, inf): "après 1980|post-1980|>1980|sup. à 1980",
    (1980, inf): "1980+|depuis 1980|> = 1980|après le 30/06/1980",
    (1960, 1969): "années 60|Annees 1960|années soixante|1960s|the 1960's|'60s|196?|circa 1960s",
    (1960, 1970): "1960 – 1970|de 1960 à 1970|between 1960 and 1970|1960/70|[1960-1970]"
    "|env. 1960-1970|1960-1970?|1960<x<1970|>1960 et <1970",
    (1925, 1935): "vers 1930|c. 1930|1930 env.|1930 (?)|~1930",
    None: "ancien|années 10|1970-1960|19??|avant|rue 1950",
}
DIAMETERS = {
    (110, None): "PVC 110|PVC110|110 PVC|PE100 110|PVC Ø110|D110|DN 110 PN16|F110|phi 110",
    (110, "mm"): '98,8/110|110 x 6,6|110 (4")|4" (110mm)',
    (1.5, "in"): '1 1/2"|1½"|1-1/2 in',
    (8, "in"): '8-inch|8" DI|8 inch CI',
    None: "2x100|100-150|PE 100|<100|Lot 12",
}


@pytest.mark.parametrize(("bounds", "cells"), PERIODS.items())
def test_periods(bounds, cells):
    found = {cell: (period := parse_period(cell)) and period[:2] for cell in cells.split("|")}
    assert found == dict.fromkeys(found, bounds)


@pytest.mark.parametrize(("size", "cells"), DIAMETERS.items())
def test_diameters(size, cells):
    found = {cell: worded_diameter(cell) for cell in cells.split("|")}
    assert found == dict.fromkeys(found, size)


@given(st.lists(st.tuples(st.integers(1850, 2000), st.integers(0, 19)), min_size=1, max_size=6))
def test_an_imputed_year_is_within_its_range(tmp_path_factory, ranges):
    folder = tmp_path_factory.mktemp("ranges")
    rows = [f"R{n},{first} à {first + span},10" for n, (first, span) in enumerate(ranges)]
    (folder / "p.csv").write_text("\n".join(["id,laid,length", "X,1931,9", *rows]), "utf-8")
    (folder / "case.toml").write_text('start_year = 2026\n[pipes]\nfile = "p.csv"')
    years = Chain(load_case(folder)).inventory.pipes.set_index("id")["laid"].dt.year
    assert all(0 <= years[f"R{n}"] - first <= span for n, (first, span) in enumerate(ranges))


def log_of(folder, column, values):
    dates = pd.date_range("2010-01-13", periods=len(values), freq="90D")
    table = pd.DataFrame({"pipe": "A", "date": dates, column: values})
    table.to_csv(folder / "failures.csv", index=False)
    return folder / "pipes.csv", folder / "failures.csv"


SENTENCES = [f"Casse de la conduite devant le n° {n}, vanne fermée" for n in range(20)]


@pytest.mark.parametrize(
    ("column", "breaks", "others"),
    [
        ("Type", ["Casse", "Fuite"], ["Fuite brt", "Fuite après compteur", "Poteau incendie"]),
        ("Nature interv.", ["Casse réseau"], ["Fuite RPC", "Recherche de fuite", "Chez l'abonné"]),
        ("Ouvrage", ["Canalisation"], ["Branchement", "Vanne", "Ventouse"]),
        ("Origine de la fuite", ["Conduite"], ["Branchement"]),
        ("Sur branchement", ["N"], ["O"]),
        ("Observations", SENTENCES, ["Fuite sur le branchement du 12, réparée le soir même"]),
        ("Leak on", ["Main"], ["Service", "Hydrant", "Curb stop"]),
        ("Job", ["Burst main", "Leak on main near valve"], ["Comm pipe leak", "No leak found"]),
        ("Status", ["Closed"], ["Cancelled", "Duplicate"]),
        ("Signalé par", ["Service client", "Agent réseau", "Compteur de sectorisation"], []),
        ("Secteur", ["Réseau haut", "Réservoir"], []),
        ("Street", ["Main Street", "Service Road", "Rue de la Vanne"], []),
    ],
)
def test_init_keeps_main_breaks_and_check_names_the_rest(small_case, column, breaks, others):
    files = log_of(small_case, column, [*breaks, *others])
    alerts = " ".join(pipeplan.check(small_case).alerts)
    assert [value for value in (*breaks, *others) if f'"{value[:40]}"' in alerts] == others
    wide = {"failures.observed_from": 2000, "failures.observed_to": 2019}
    folder = pipeplan.init(*files, overrides=wide).write(small_case / "draft")
    assert len(Chain(load_case(folder)).inventory.failure_pipe) == len(breaks)


def test_an_unknown_word_beside_mains_is_asked_about(small_case):
    log_of(small_case, "Type", ["Main", "ZQ"])
    assert any('"ZQ" counts as a main break' in note for note in pipeplan.check(small_case).notes)
