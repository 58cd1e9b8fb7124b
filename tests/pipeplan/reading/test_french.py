"""The files are read alike in French and in English, and what is wrong is said in French."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import pipeplan
from pipeplan import InputError
from pipeplan.case import load_case
from pipeplan.case.assumed import PRICES, still_assumed
from pipeplan.language import ENGLISH, own_language, spoken
from pipeplan.pipeline import Chain

FAULTS = Path(__file__).parent / "faults"
FRENCH = {"language": "fr"}
PIPES = [
    ["id", "laid", "length", "diameter", "material"],
    ["A", 1950, 100, 100, "fonte"],
    ["B", "avant 1960", 200, None, "PVC"],
    ["C", 1970, "long", 150, "PVC"],
    ["D", 1980, 0, 150, "PVC"],
    ["E", 1990, 20_000, 150, "pvc"],
]
LOG = [
    ["pipe", "date"],
    ["A", "2020-03-14"],
    ["Z", "2021-03-14"],
    [None, "2021-04-14"],
    ["A", "2020-03-14"],
]


@own_language
def read(folder, **overrides):
    case = load_case(folder, overrides=overrides)
    return case, Chain(case).inventory


def plain(text):
    return re.sub("[\xa0\u202f]", " ", str(text)).replace("’", "'")


def test_check_finds_the_same_rows_and_lengths_in_two_sheets_of_a_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "data.xlsx") as book:
        for name, rows in (("pipes", PIPES), ("log", LOG)):
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    (tmp_path / "case.toml").write_text(
        'pipes = { file = "data.xlsx", sheet = "pipes" }\n'
        'failures = { file = "data.xlsx", sheet = "log" }\n'
    )
    english, french = pipeplan.check(tmp_path), pipeplan.check(tmp_path, overrides=FRENCH)

    def figures(result):
        return sorted(result.problems.drop(columns="problem").to_numpy().tolist())

    assert figures(french) == figures(english) and french.summary == english.summary
    assert french.data_issues[["row", "id"]].equals(english.data_issues[["row", "id"]])
    assert (len(french.alerts), len(french.notes)) == (len(english.alerts), len(english.notes))
    assert len(french.alerts) == 2  # the pipes with no length, and the failure with no place
    for column in ("problem", "action"):
        assert set(french.data_issues[column]).isdisjoint(english.data_issues[column])
    problems = french.problems.set_index(french.problems["problem"].map(plain))
    assert problems["kind"]["le champ length n'est pas un nombre"] == "error"
    assert problems["kind"]["longueur supérieure à 10 km"] == "doubt"
    assert problems["length"]["casse sur un tronçon inconnu"] == 0  # not that of the pipes' row 3
    assert "ligne 4 : le champ length (« long ») n'est pas un nombre." in plain(french.errors[0])
    assert "soit 20,3 km" in str(french) and "du 01/01/2020 au 14/04/2021" in str(french)


def test_a_french_draft_has_the_same_keys_and_reads_to_the_same_inventory(tmp_path):
    files = [FAULTS / "service-leaks" / name for name in ("pipes.csv", "fuites.csv")]
    english, french = pipeplan.init(*files), pipeplan.init(*files, overrides=FRENCH)
    assert spoken() == ENGLISH
    coded, reasons = ["key", "value", "mark"], set(english.keys["reason"]) - {""}
    assert french.keys[coded][1:].to_numpy().tolist() == english.keys[coded].to_numpy().tolist()
    assert reasons.isdisjoint(french.keys["reason"])
    english.write(tmp_path / "en")
    french.write(tmp_path / "fr")
    (_, expected), (case, inventory) = read(tmp_path / "en"), read(tmp_path / "fr")
    assert case.language == "fr" and inventory.pipes.equals(expected.pipes)
    assert inventory.failure_pipe.tolist() == expected.failure_pipe.tolist()

    path = tmp_path / "fr" / "case.toml"
    text = path.read_text(encoding="utf-8")
    assert "# SUPPOSÉ" in text and not re.search("GUESS|ASSUMED", text)
    path.write_text(re.sub(r"(?m)^assumed = .*", "", text), encoding="utf-8")
    case, _ = read(path, language="en")
    assert still_assumed(case.costs) == [f"costs.{name}" for name in PRICES]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (
            "discount_rate = 0,03",
            "Le séparateur décimal est le point. Écrivez : discount_rate = 0.03",
        ),
        ("[costs", "Il manque ] à la fin du nom de la section (ligne 2, colonne 7)."),
        ("discount_rate = 4", "case.toml: discount_rate = 4 : la valeur doit être inférieure à 1."),
        ('years = "dix"', 'case.toml: years = "dix" : la valeur doit être un nombre entier.'),
        (
            "budget.anual = 1",
            "case.toml: budget.anual : clé inconnue. Vouliez-vous dire « annual » ?",
        ),
        ("works.force = [{ year = 2030 }]", "case.toml: works.force[1].where n'est pas renseigné."),
        ('pipes.encoding = "x"', "case.toml: pipes.encoding : « x » n'est pas un encodage."),
    ],
)
def test_a_fault_in_a_french_case_is_told_in_french(tmp_path, line, said):
    (tmp_path / "case.toml").write_text(f'language = "fr"\n{line}\n')
    with pytest.raises(InputError) as caught:
        pipeplan.check(tmp_path)
    assert said in plain(caught.value)


def test_a_scenario_that_is_not_run_leaves_the_language_alone(tmp_path):
    shutil.copytree(FAULTS / "laying-text", tmp_path, dirs_exist_ok=True)
    with (tmp_path / "case.toml").open("a") as file:
        file.write('\n[scenarios.board]\nlanguage = "fr"\n')
    assert "pipes in service" in str(pipeplan.check(tmp_path))
    assert "tronçons en service" in str(pipeplan.check(tmp_path, scenario="board"))
