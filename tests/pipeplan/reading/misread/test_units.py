"""One price schedule and one budget, written in many ways, give the same figures or a question."""

import random

import pandas as pd
import pytest

import pipeplan
from pipeplan import InputError
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case
from pipeplan.reading.lists.against_pipes import check_lists
from pipeplan.stages.prices import priced

PIPES = pd.DataFrame({"id": [*"ABC"], "laid": 1930, "length": 9000, "diameter": [100, 150, 300]})
PRICES, BUDGET = [300, 400, 700], [1_500_000, 2_250_000]
FOOT = 0.3048
# By form: what one written unit is worth. Those marked unclear state too little, or something odd.
PRICE_HEADINGS = {
    **dict.fromkeys(["Price", "Prix €/ml", "P.U. H.T. au mètre linéaire", "prix_eur_m"], 1),
    **dict.fromkeys(["Prix (k€/km)", "Precio por metro lineal", "Prijs per strekkende meter"], 1),
    **dict.fromkeys(
        ["Cost per linear foot", "Unit Price ($/L.F.)", "CostPerFt", "$ / lin. ft"], 1 / FOOT
    ),
    **{"Cost per 100 ft": 0.01 / FOOT, "Rate (£ per yard)": 1 / 0.9144, "€/km": 1e-3},
    **{"M€/km": 1e3, "£m per km": 1e3, "Cost per mile ($000)": 1e3 / 1609.344},
}
UNCLEAR_PRICES = {"Cost": 1e-3, "Price per rod": 1 / 5.03, "Prix €/m2": 2, "Cost (lakh)": 1e5}
SIZES = [
    ("DN", ["100", "150", "300"]),
    ("Diameter in mm", ["≤ 100", "101-150", "> 150"]),
    ("Ø", ["DN 100 PN 16", "DN150 PN16", "DN 300 PN 10"]),
    ("Pipe size (in.)", ["4", "6", "12 and over"]),
    ("Size", ['up to 4"', '4" to 6"', 'over 6"']),
    ("Diamètre (cm)", ["jusqu'à 10", "de 10 à 15", "plus de 15"]),
    ("Diámetro", ["desde 50", "desde 150", "desde 300"]),
    ("Diam.", ["< 150", "< 300", "< 1 200"]),
]
UNCLEAR_SIZES = [("Size", ["4", "6", "over 6"]), ("DN", ["1000", "1500", "3000"])]
BUDGET_HEADINGS = {
    **dict.fromkeys(["Budget", "Montant (€ HT)", "Budget per year"], 1),
    **dict.fromkeys(["Budget ($000)", "Budget £'000", "Budget (000s)", "Budget (kEUR)"], 1e3),
    **dict.fromkeys(["Budget in thousands", "Budget x 1,000", "Montant en milliers d'euros"], 1e3),
    **dict.fromkeys(["Budget (M€)", "Capex £m", "Budget ($MM)", "Importe (millones)"], 1e6),
}
UNCLEAR_BUDGETS = {"Amount": 1e3, "Budget (crore)": 1e7, "Budget per quarter": 4}
YEARS = [
    ["2027", "2028"],
    ["2027/28", "2028/29"],
    ["FY27", "FY28"],
    ["2027-2028", "2028-2029"],
    ["Exercice 2027", "Exercice 2028"],
    ["2027-04-01", "2028-04-01"],
]


def case_with(prices=400, budget=1e6, **keys):
    costs = {"renewal_per_m": prices, "repair": 6000}
    keys |= {"start_year": 2027, "years": 2, "costs": costs, "budget": {"annual": budget}}
    return {"pipes": {"file": PIPES}, **keys}


@pytest.fixture(scope="module")
def inventory():
    return Chain(read_case(case_with())).inventory


def figures(inventory, prices=400, budget=1e6):
    case = read_case(case_with(prices, budget))
    check_lists(case, inventory)
    bands = case.costs.renewal_per_m
    return priced(inventory, "key", bands)[0] if isinstance(bands, tuple) else case.budget.annual


def saved(folder, random, columns):
    rows = [[*columns], *zip(*columns.values(), strict=True)]
    path, mark = folder / "list.csv", random.choice(".,")
    cells = [[c if isinstance(c, str) else f"{c:.6f}".replace(".", mark) for c in r] for r in rows]
    path.write_text(
        "\n".join(";".join(row[::way]) for way in [random.choice([1, -1])] for row in cells),
        "utf-8",
    )
    return path


@pytest.mark.parametrize("seed", range(3))
def test_any_form_gives_the_same_figures_or_a_question(tmp_path, inventory, seed):
    draw = random.Random(seed)
    for heading, worth in (PRICE_HEADINGS | UNCLEAR_PRICES).items():
        size, cells = sizes = draw.choice(SIZES + UNCLEAR_SIZES)
        path = saved(tmp_path, draw, {size: cells, heading: [one / worth for one in PRICES]})
        no_length = heading == "Price" and ("in." in size or '"' in cells[0])
        if heading in UNCLEAR_PRICES or sizes in UNCLEAR_SIZES or no_length:
            with pytest.raises(InputError, match=r"list\.csv.*heading"):
                figures(inventory, path)
        else:
            assert figures(inventory, path) == pytest.approx(PRICES, rel=1e-5), (heading, sizes)
    for heading, worth in (BUDGET_HEADINGS | UNCLEAR_BUDGETS).items():
        when = draw.choice(["Year", "Fiscal year", "Exercice", "Año"])
        columns = {when: draw.choice(YEARS), heading: [one / worth for one in BUDGET]}
        path = saved(tmp_path, draw, columns)
        if heading in UNCLEAR_BUDGETS:
            with pytest.raises(InputError, match=r"list\.csv.*heading"):
                figures(inventory, budget=path)
        else:
            assert figures(inventory, budget=path) == pytest.approx(BUDGET), columns


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("DN;Price\n100;$91.44/ft\n150;400 €/m\n300;0.7 k€".replace("$", "€"), {}),
        ("DN;Unit;Price\n100;LF;91.44\n150;ml;400\n300;km;700000", {}),
        ("Prices per linear foot;\n;\nDN;Price\n100;91.44\n150;121.92\n300;213.36", {}),
        ("DN;Price\n4;91.44\n6;121.92\n12;213.36", {"unit": "$/ft", "diameter_unit": "in"}),
    ],
)
def test_a_unit_may_stand_in_a_cell_a_column_a_title_or_the_case(tmp_path, inventory, text, keys):
    (tmp_path / "list.csv").write_text(text, "utf-8")
    assert figures(inventory, {"file": tmp_path / "list.csv", **keys}) == pytest.approx(PRICES)


def test_an_unknown_word_is_named_and_a_question_can_be_answered(tmp_path):
    (path := tmp_path / "list.csv").write_text("DN,Price incl VAT\n1000,300\n1500,400\n")
    asked = pipeplan.check(case_with(path))
    assert "fall in one of its 2 bands" in asked.errors[0]
    assert any("incl, vat" in alert for alert in asked.alerts)
    assert asked.lists["understood"][0] == "up to 1,000 mm: 300.00 a metre"
    with pytest.raises(InputError, match="confirmed = true"):
        Chain(read_case(case_with(path))).costs  # noqa: B018
    assert not pipeplan.check(case_with({"file": path, "confirmed": True})).errors
