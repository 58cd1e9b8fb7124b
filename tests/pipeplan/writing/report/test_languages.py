"""A report in French, and a report in plain words."""

import re
from dataclasses import fields, is_dataclass

import pytest

import pipeplan
from pipeplan.case.sections.model import Kind
from pipeplan.language import speaking
from pipeplan.writing.report.priorities.page import priorities_page
from pipeplan.writing.report.run.page import run_page
from pipeplan.writing.sentences import names, words
from tests.pipeplan.writing.report.test_browser import find
from tests.pipeplan.writing.report.test_priorities_page import OLDEST

ENGLISH = re.compile(r"\b(?:the|and|of|with|pipes?|failures?|years?|works)\b", re.IGNORECASE)


def texts(value):
    """All the strings of a page, but for its long tables."""
    if isinstance(value, str):
        yield value
    elif is_dataclass(value):
        yield from texts([getattr(value, part.name) for part in fields(value)])
    elif isinstance(value, dict | list | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from texts(part)


def test_a_french_report_has_french_words_and_figures(show, mapped_case):
    keys = {"language": "fr", "pipes.length_unit": "m", "name": "Essai"}
    page = show(pipeplan.run(mapped_case, overrides=keys, workers=1))
    assert page.get_attribute("html", "lang") == "fr"
    assert "modèle de langage" in page.text_content("footer")
    assert "15\N{NNBSP}000" in page.locator("#years .ytick").all_text_contents()
    assert "11\N{NNBSP}000" in page.locator("#worksites td").all_text_contents()
    assert "du 01/01/2000 au 31/12/2019" in page.text_content("#assumptions")
    assert "2 tronçons trouvés" in find(page, "south")
    shown = page.inner_text("body")
    assert not ENGLISH.findall(re.sub(r"\S+[._]\w+", "", shown))  # but for keys and files
    assert not re.findall(r"\d\.\d|\d%", page.inner_text("main"))


def test_the_board_meets_no_code(town):
    page = run_page(town._data)
    assert town.summary["model"]["kind"] in ("blend", "leyp")
    jargon = re.compile(r"\bblend\b|\bleyp\b|opening|gap of|budget\.annual")
    assert any("one visit to each worksite" in text.lower() for text in texts(page))
    assert not list(filter(jargon.search, texts(page)))


def test_default_classes_are_french_on_the_page_and_coded_in_the_table(small_case):
    result = pipeplan.priorities(small_case, overrides=OLDEST | {"language": "fr"}, workers=1)
    assert set(result.priorities["priority"]) == {"low", "medium", "high"}
    with speaking("fr"):
        page = priorities_page(result._data)
    assert "haute" in page.lead.headline
    assert not re.findall(
        r"\b(?:low|medium|high)\b", " ".join([*texts(page), *result.priorities["reason"]])
    )


def test_every_failure_model_has_a_name():
    for kind in Kind.__args__:
        assert kind not in (names.model(kind), names.model_in_full(kind))


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        (1.2e6, 1.5e6, "1,2 à 1,5 million"),
        (1.5e6, 2.25e6, "1,5 à 2,25 millions"),
        (950_000, 3e9, "950\N{NNBSP}000 à 3 milliards"),
    ],
)
def test_french_amounts(low, high, text):
    with speaking("fr"):
        assert words.span(low, high) == text
