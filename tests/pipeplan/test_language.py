"""Every message is in every catalogue, and figures are written as the language writes them."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from string import Formatter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan.executor import Processes
from pipeplan.language import ENGLISH, languages, listed, messages, shown, speaking, spoken
from pipeplan.language.catalogue import FOLDER
from tests.pipeplan.unmarked import Scan

OTHERS = [language for language in languages() if language != ENGLISH]
FACES = {"writing", "cli", "app"}
THIN = "\N{NARROW NO-BREAK SPACE}"


def forms(text):
    return text if isinstance(text, tuple | list) else (text,)


def fields(text):
    return {part[1:] for part in Formatter().parse(text) if part[1] is not None}


@pytest.fixture(scope="module")
def wanted():
    return [message for message in messages.template() if message.id]


@pytest.mark.parametrize("language", OTHERS)
def test_a_catalogue_has_every_message_and_no_other(language, wanted):
    held = [one for one in messages.read(language) if one.id]
    done = {(one.id, one.context) for one in held if all(forms(one.string)) and not one.fuzzy}
    assert done == {(one.id, one.context) for one in wanted}, "python -m pipeplan.language.messages"


@pytest.mark.parametrize("language", OTHERS)
def test_a_translation_keeps_the_fields_and_their_formats(language):
    for message in filter(lambda one: one.id, messages.read(language)):
        english = set().union(*map(fields, forms(message.id)))
        assert fields(forms(message.string)[-1]) >= fields(forms(message.id)[-1]), message.id
        assert all(fields(form) <= english for form in forms(message.string)), message.id


def test_no_text_in_the_source_escapes_the_catalogue(wanted):
    """Babel passes over a message inside an f-string, so those are looked for too."""
    known, escaped = {(one.id, one.context) for one in wanted}, []
    for path in filter(lambda path: path.suffix == ".py", messages.source_files()):
        folders = path.relative_to(FOLDER.parents[1]).parts
        scan = Scan(path.read_text(encoding="utf-8"), headings=not FACES.isdisjoint(folders))
        missed = [(line, one.text) for one, line in scan.marked.items() if one not in known]
        escaped += [f"{path}:{line}: {text}" for line, text in scan.unmarked + missed]
    assert not escaped, "\n".join(escaped)


def test_no_text_in_a_script_escapes_the_catalogue(wanted):
    """Babel passes over a message among the arguments of another."""
    known = {forms(one.id)[0] for one in wanted}
    for path in filter(lambda path: path.suffix == ".js", messages.source_files()):
        code = re.sub(r"(^|\s)// .*|/\*\*[\s\S]*?\*/", "", path.read_text(encoding="utf-8"))
        assert set(re.findall(r'\btr(?:_n)?\(\s*"([^"]*)"', code)) <= known, path
        rest = re.sub(r'\btr(_n|_in)?\((\s*"[^"]*",?)+', "", code)
        assert re.findall(r'["`][A-Z][a-z]+ [a-z]+[^"`]*', rest) == [], path


@pytest.mark.parametrize(
    ("source", "escapes"),
    [
        ('notes.append("No pipe is left.")', True),
        ('raise InputError(f"{file} has no rows")', True),
        ('tr(f"{file} has no rows")', True),
        ('tr("{file}: {why}", file=file, why="it is empty")', True),
        ('Column("Spend")', True),
        ('tr("{file} has no rows", file=file)', False),
        ('tr_n("{n} is dry", "{n} are dry", n)', False),
        ('raise ValueError("The shape is wrong.")', False),
        ('def f():\n    "What it does."', False),
        ('table["expected_failures"]', False),
        ('name = "weight of age"  # untranslated: a key of model.json', False),
    ],
)
def test_the_scan_catches_a_planted_sentence(source, escapes):
    assert bool(Scan(source, headings=True).unmarked) == escapes


@pytest.mark.parametrize(
    ("value", "form", "french"),
    [
        (1234567.891, ",.2f", f"1{THIN}234{THIN}567,89"),
        (np.float32(0.125), ".1%", "12,5\N{NO-BREAK SPACE}%"),
        (np.int64(2026), "", "2026"),
        (date(2021, 12, 3), "", "03/12/2021"),
        ("P1.2,3", "", "P1.2,3"),
    ],
)
def test_french_figures(value, form, french):
    with speaking("fr"):
        assert shown(value, form) == french
    assert shown(value, form) == format(value, form)


@given(st.floats(-1e12, 1e12))
def test_a_french_number_keeps_its_value(value):
    with speaking("fr"):
        text = shown(value, ",.3f")
    assert re.fullmatch(rf"-?\d{{1,3}}({THIN}\d{{3}})*,\d{{3}}", text)
    assert float(text.replace(THIN, "").replace(",", ".")) == round(value, 3)


def test_other_processes_speak_the_language():
    with speaking("fr"):
        assert list(Processes(2).map(listed, [["a", "b"], ["c"]])) == ["a et b", "c"]


def test_a_result_keeps_its_language_and_the_caller_theirs(small_case):
    def checked(language):
        return pipeplan.check(small_case, overrides={"language": language}), spoken()

    with ThreadPoolExecutor(2) as pool:
        (french, after), (english, _) = pool.map(checked, ["fr", "en"])
    assert (french.language, english.language, after) == ("fr", "en", "en")


def test_an_unknown_language_is_refused(small_case):
    with pytest.raises(pipeplan.InputError, match=r'language.*Did you mean "fr"'):
        pipeplan.run(small_case, overrides={"language": "fra"})
