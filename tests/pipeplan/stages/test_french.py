"""The language changes what the stages and the engines say, and nothing that they compute."""

import pandas as pd
import pytest

import pipeplan
from pipeplan.errors import InfeasibleError
from pipeplan.language import speaking, worded
from survival.errors import FitError
from survival.message import marked

FRENCH = {"language": "fr"}


def plain(text):
    return " ".join(str(text).replace("’", "'").split())


@pytest.mark.parametrize("formed", [False, True])
def test_the_plan_and_its_numbers_are_the_same_in_both_languages(small_case, edit, formed):
    edit(small_case / "pipes.csv", "CI,north", "CI,")
    edit(small_case / "pipes.csv", "CI,east", "CI,A")  # so that pipe A's own worksite is renamed
    changes = {"worksites.formed": formed}
    english = pipeplan.run(small_case, overrides=changes)
    french = pipeplan.run(small_case, overrides=changes | FRENCH)
    assert len(english.programme)
    for table in ("programme", "pipes", "years"):
        ours, theirs = (getattr(one, table).select_dtypes("number") for one in (english, french))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    assert french.programme["id"].tolist() == english.programme["id"].tolist()
    names = [one.pipes.set_index("id")["worksite"]["A"] for one in (english, french)]
    assert names == (["near A", "près de A"] if formed else ["pipe A", "tronçon A"])


def test_an_infeasible_case_says_in_french_what_would_mend_it(small_case):
    """All five pipes and their four set-ups cost 49,000, in a year that has 3,000."""
    changes = {"years": 1, "works.min_length": 450, "budget.annual": 3000}
    with pytest.raises(InfeasibleError) as caught:
        pipeplan.run(small_case, overrides=changes | FRENCH)
    text = plain(caught.value)
    assert "impossible de respecter à la fois budget.annual et works.min_length" in text
    assert "budget.annual devrait autoriser 46 000 de plus par an" in text


def test_a_fit_that_fails_says_why_in_french(small_case):
    changes = {"model.given": [], "model.kind": "leyp"}
    with pytest.raises(pipeplan.InputError) as caught:
        pipeplan.forecast(small_case, overrides=changes | FRENCH)
    assert "l'historique compte 3 casse(s), et il en faut au moins 10" in plain(caught.value)


def test_a_bad_network_file_is_refused_in_french(small_case):
    (small_case / "model.inp").write_text("id,length\n1,2\n")
    with pytest.raises(pipeplan.InputError) as caught:
        pipeplan.criticality(small_case, overrides={"network.file": "model.inp"} | FRENCH)
    assert plain(caught.value).startswith("model.inp : ce n'est pas un fichier d'entrée EPANET")


def test_an_engine_speaks_english_and_its_messages_are_translated_all_through():
    cause = FitError(marked("too few pipes fail twice"))
    error = FitError(marked("for {number} past failures, {reason}", number="2+", reason=cause))
    with speaking("fr"):
        assert str(error) == "for 2+ past failures, too few pipes fail twice"
        assert worded(error).endswith("antérieure(s), trop peu de tronçons ont cassé deux fois")
        assert worded(ValueError("a library's own {words}")) == "a library's own {words}"
