"""In French a planner reads French, and a program reads what it read in English."""

import json
import re

import pandas as pd
import pytest

import pipeplan
from tests.conftest import SMALL_CASE, SMALL_FAILURES, SMALL_PIPES

STREETS = ["street", "Rue Haute", "Rue Basse", "Rue Basse", "Quai Neuf", "Impasse Verte"]
TEXTS = {"reason", "job", "problem", "notes", "alerts", "gap_covers", "leaves_out", "of"}
ENGLISH = re.compile(
    r"\b(the|of|and|is|with|to|in|for|pipes?|failures?)\b(?![._\]])", re.IGNORECASE
)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    case = tmp_path_factory.mktemp("etude")
    rows = zip(SMALL_PIPES.splitlines(), STREETS, strict=True)
    (case / "pipes.csv").write_text("\n".join(map(",".join, rows)))
    (case / "failures.csv").write_text(SMALL_FAILURES)
    (case / "case.toml").write_text(SMALL_CASE)
    results = [pipeplan.run(case, overrides={"language": code}) for code in ("en", "fr")]
    return [(result, result.write(case / result.language)) for result in results]


def without_texts(value):
    if isinstance(value, dict):
        skipped = TEXTS | {"overrides"}
        return {key: key in skipped or without_texts(one) for key, one in value.items()}
    return list(map(without_texts, value)) if isinstance(value, list) else value


def test_the_files_differ_only_in_their_sentences(runs):
    (_, english), (_, french) = runs
    assert {path.name for path in english.iterdir()} == {path.name for path in french.iterdir()}
    for path in english.glob("*.csv"):
        one, other = pd.read_csv(path), pd.read_csv(french / path.name)
        assert list(one) == list(other)
        coded = [name for name in one if name not in TEXTS]
        pd.testing.assert_frame_equal(one[coded], other[coded], check_exact=True)
    one, other = (json.loads((out / "summary.json").read_bytes()) for out in (english, french))
    assert without_texts(one) == without_texts(other)


def test_reasons_are_french(runs):
    french = runs[1][0]
    reasons = {pipe: " ".join(french.explain(pipe).reason.split()) for pipe in "AD"}
    assert reasons == {
        "A": "2 casses passées et un risque de 39 % en 2020 : renouvelé en 2020, année où son "
        "renouvellement est le plus rentable.",
        "D": "Aucune casse passée et un risque de 1,0 % en 2020 : non retenu, car le réparer et "
        "attendre coûte moins cher que de fixer une date dès maintenant.",
    }


def test_the_terminal_shows_no_english_word_or_figure(runs):
    (english, _), (french, _) = runs
    for text in map(str, [french, french.explain("B"), french.explain("rue basse")]):
        assert not ENGLISH.findall(text)
        assert not re.findall(r"\d\.\d|\d%", text)
    assert ENGLISH.findall(str(english))


def test_a_place_is_found_by_its_french_kind_or_made_name(runs):
    french = runs[1][0]
    assert french.explain("chantier south").kind == "worksite"
    job = french.jobs["job"].iloc[-1]
    assert french.explain(f"opération {job}").kind == "job"


def test_the_command_line_speaks_french_around_an_error(cli, small_case, edit):
    edit(small_case / "case.toml", "start_year", 'language = "fr"\nstart_year')
    finished = cli("explain", small_case, "Z")
    assert finished.code == 2
    assert "Erreur\N{NBSP}: Aucun tronçon en service" in finished.err
    assert cli("run", "nowhere").err.startswith("Error: ")
