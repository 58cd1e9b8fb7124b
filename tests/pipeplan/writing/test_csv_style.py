import codecs

import pandas as pd
import pytest

import pipeplan
from pipeplan.writing.csv_style import csv_style
from pipeplan.writing.files import csv_file

TABLE = pd.DataFrame({"id": ["1.5", "a;b"], "rue": ["Église, 2", "=x"], "m": [-1.25, None]})
COMMA = 'id,rue,m\n1.5,"Église, 2",-1.25\na;b,\'=x,\n'
SEMICOLON = 'id;rue;m\n1.5;Église, 2;-1,25\n"a;b";\'=x;\n'
POINT = ["de_CH.UTF-8", "it_CH", "es_PE", "es_MX", "fil_PH", "C.UTF-8", "POSIX", "xx_YY", "?"]
DECIMAL_COMMA = ["de_DE@euro", "en_DK.UTF-8", "es_ES", "fr_CA", "fr_XX", "pt_BR.ISO-8859-1"]


def for_excel(text):
    return codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode()


@pytest.mark.parametrize(
    ("name", "place", "expected"),
    [
        ("plain", "fr_FR.UTF-8", COMMA.encode()),
        ("excel", "fr_FR.UTF-8", for_excel(SEMICOLON)),
        ("excel", "en_GB.UTF-8", for_excel(COMMA)),
        *(("excel", place, for_excel(COMMA)) for place in POINT),
        *(("excel", place, for_excel(SEMICOLON)) for place in DECIMAL_COMMA),
        ("excel-comma", "fr_FR", for_excel(COMMA)),
        ("excel-semicolon", "C", for_excel(SEMICOLON)),
    ],
)
def test_each_style_has_its_marks(tmp_path, monkeypatch, name, place, expected):
    monkeypatch.setenv("LC_ALL", place)
    monkeypatch.setattr("pipeplan.writing.csv_style.sys", type("Posix", (), {"platform": "linux"}))
    with csv_style(name):
        csv_file(TABLE)(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == expected
    csv_file(TABLE)(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == COMMA.encode()


def test_a_programme_for_excel_holds_the_same_figures_and_reads_back(cli, small_case, tmp_path):
    assert cli("run", small_case, "--out", "fr", "--csv", "excel-semicolon").code == 0
    plain = pipeplan.run(small_case).write(tmp_path / "plain")
    for file in plain.glob("*.csv"):
        theirs = pd.read_csv(tmp_path / "fr" / file.name, sep=";", decimal=",")
        pd.testing.assert_frame_equal(theirs, pd.read_csv(file))
    again = [
        pipeplan.run(small_case, overrides={"replan.previous": folder / "programme.csv"}).programme
        for folder in (plain, tmp_path / "fr")
    ]
    pd.testing.assert_frame_equal(*again)
    assert 'Did you mean "excel"?' in cli("check", small_case, "--csv", "exel").err
