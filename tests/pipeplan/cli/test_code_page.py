"""Output redirected on Windows, in a code page that lacks some of its characters."""

import io
import sys
from pathlib import Path

import pytest

import pipeplan
from pipeplan.cli import main
from pipeplan.cli.code_page import spell_missing_characters


def redirected(code_page):
    return io.TextIOWrapper(io.BytesIO(), encoding=code_page, write_through=True)


def written(text, code_page):
    spell_missing_characters(stream := redirected(code_page))
    stream.write(text)
    return stream.buffer.getvalue().decode(code_page)


def test_a_french_run_keeps_its_figures(small_case, edit, monkeypatch, tmp_path):
    edit(small_case / "case.toml", "years = 3", 'years = 3\nlanguage = "fr"')
    monkeypatch.setattr(sys, "stdout", redirected("cp1252"))
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(small_case), "--out", str(tmp_path / "out"), "--workers", "1"])
    text = sys.stdout.buffer.getvalue().decode("cp1252")
    assert "24 000" in text and "é" in text and "?" not in text


@pytest.mark.parametrize(
    ("code_page", "expected"),
    [("cp1252", "-2 000 €, l’œil, Lód? ?"), ("cp850", "-2 000 EUR, l'oeil, Lód? ?")],
)
def test_the_nearest_text_is_written(code_page, expected):
    assert written("−2\u202f000 €, l’œil, Ĺódƕ 水", code_page) == expected


@pytest.mark.parametrize("code_page", ["cp1252", "cp850", "cp437", "cp1250"])
def test_no_character_of_a_message_is_lost(code_page):
    french = Path(pipeplan.__file__).with_name("language") / "fr.po"
    characters = "".join(sorted(set(french.read_text(encoding="utf-8")) - {"?"}))
    assert [one for one in characters if written(one, code_page) == "?"] == []
