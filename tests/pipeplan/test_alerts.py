"""What must be read before any result: names that match nothing, and prices not to be trusted."""

import re

import openpyxl
import pandas as pd
import pytest

import pipeplan
from pipeplan.reading.values.names import match_names, name_key


@pytest.mark.parametrize(
    "spellings",
    [
        ("Avenue de l'Église", "AV. DE L EGLISE", "av de l’église", "Église (avenue de l')"),
        ("Boulevard Saint-Michel", "Bd St Michel", "BLD ST-MICHEL"),
        ("Rue du Général Leclerc", "R. Gal Leclerc"),
        ("King Street West", "KING ST W", "King St. W."),
        ("Rond-point du Sacré-Cœur", "RPT SACRE COEUR"),
        ("Zone 1", "ZONE1", "zone_1"),
    ],
)
def test_spellings_of_one_name_share_a_key(spellings):
    assert len(set(map(name_key, spellings))) == 1


def test_different_names_keep_apart():
    names = ["Rue Pasteur", "Avenue Pasteur", "King St W", "King St E", "1.5", "15", "-15", "A+"]
    names += ["A-", "A", "ST", "Street", "DE", "LA", "Zone D", "Zone L", "Zone", "", "?"]
    assert len(set(map(name_key, names))) == len(names)


def test_an_id_matches_loosely_only_where_one_fits():
    found = match_names(pd.Series(["a1", "A1", "B2"]), ["A1", "b2", "A-1"], unique=True)
    assert found.rows.tolist() == [False, True, True]
    assert [absent.name for absent in found.unmatched] == ["A-1"]


def tops(result, folder):
    """The start of the terminal text, the report and the workbook."""
    result.write(folder)
    page = (folder / "report.html").read_text(encoding="utf-8")
    rows = openpyxl.load_workbook(folder / "programme.xlsx").worksheets[0]["A1:A4"]
    return [
        " ".join(str(result).partition("\n\n")[0].split()),
        re.search(r'(?s)<section id="answer">(.*?)<h2', page)[1].replace("&#34;", '"'),
        " ".join(str(cell.value) for (cell,) in rows),
    ]


def test_streets_match_however_spelt_and_each_stranger_is_named_at_the_top(small_case, tmp_path):
    pipes = pd.read_csv(small_case / "pipes.csv")
    pipes["street"] = ["Rue de la République", "Avenue Foch", "Rue du Port", "Quai Sud", "Le Mail"]
    pipes.to_csv(small_case / "pipes.csv", index=False)
    assert {"A", "B"} & set(pipeplan.run(small_case).programme["id"])
    streets = ["rue de la Republique", "AV. FOCH", "Rue du Pord", "Le Maille"]
    keys = {"works.exclude": [{"where": {"street": streets}}]}
    result = pipeplan.run(small_case, overrides=keys)
    assert not {"A", "B"} & set(result.programme["id"])
    checked = " ".join(str(pipeplan.check(small_case, overrides=keys)).split())
    for text in [*tops(result, tmp_path / "out"), checked]:
        assert '"Rue du Pord". Did you mean "Rue du Port"?' in text
        assert '"Le Maille". Did you mean "Le Mail"?' in text


def test_check_names_the_strangers_of_every_rule(small_case):
    keys = {
        "works.force": [{"where": {"material": ["CX", "PX"], "diameter": [151]}}],
        "costs.repair": [{"where": {"worksite": "nort"}, "price": 900}, {"price": 3000}],
    }
    result = pipeplan.check(small_case, overrides=keys)
    nearest = re.findall(r'Did you mean "(\w+)"', " ".join([*result.errors, *result.alerts]))
    assert nearest == ["CI", "PE", "150", "north"]


def test_results_are_an_illustration_until_every_assumed_price_is_changed(small_case, tmp_path):
    draft = tmp_path / "draft"
    pipeplan.init(small_case / "pipes.csv").write(draft)
    model = {"model": {"kind": "weibull", "given": [{"shape": 1, "rate": 0.1}], "assumed": False}}
    own = model | {"costs.renewal_per_m": 300, "costs.worksite": 5000, "costs.repair": 4000}
    for text in tops(pipeplan.run(draft, overrides={**own, "tree.horizon": 20}), tmp_path / "out"):
        assert "illustration only" in text and "(costs.social)" in text
    for settled in ({"costs.social": 0}, {"costs.assumed": []}):
        assert not pipeplan.check(draft, overrides=own | settled).alerts
    text = (draft / "case.toml").read_text(encoding="utf-8")
    (draft / "case.toml").write_text(re.sub(r"(?m)^assumed =.*", "", text), encoding="utf-8")
    (alert,) = pipeplan.check(draft, overrides=model).alerts  # drafted before that key
    assert "costs.renewal_per_m, costs.worksite, costs.repair, costs.social" in alert


@pytest.mark.parametrize(
    ("keys", "doubted"),
    [
        ({"costs.repair": 5.000, "costs.worksite": 8.000}, ["costs.worksite", "costs.repair"]),
        ({"costs.renewal_per_m": 1.200}, ["costs.renewal_per_m"]),
        ({"costs.renewal_per_m": 1.2, "currency": "XOF", "costs.worksite": 0}, ["costs.repair"]),
        ({"costs.repair": 5e6}, ["costs.repair"]),
        ({"budget.annual": [150.000, 0, 9000]}, ["budget.annual[1]"]),
        (
            {"costs.renewal_per_m": [{"up_to_diameter": 99, "price": 90}, {"price": 1.1}]},
            ["costs.renewal_per_m[2].price"],
        ),
        ({"currency": "k€", "costs": {"renewal_per_m": 0.3, "repair": 5, "worksite": 8}}, []),
        ({"currency": "JPY", "costs.repair": 2e6, "costs.renewal_per_m": 1400}, ["costs.repair"]),
    ],
)
def test_an_implausible_price_is_doubted(small_case, keys, doubted):
    alerts = pipeplan.check(small_case, overrides=keys).alerts
    assert [alert.partition(" =")[0] for alert in alerts] == doubted
