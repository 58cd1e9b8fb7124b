"""A case file as people type and save it."""

import pytest

from pipeplan import InputError
from pipeplan.case import load_case


@pytest.mark.parametrize(
    ("typed", "mended"),
    [
        ("annual = 150 000", "annual = 150000"),
        ("annual = 1\xa0500\u202f000 €  # voted", "annual = 1500000"),
        ("annual = $150,000", "annual = 150000"),
        ("annual = 1.500.000", "annual = 1500000"),
        ("annual = 1 500,50", "annual = 1500.50"),
        ("annual = [150 000; 200 000]", "annual = [150000, 200000]"),
        ("annual = [150,000, 200,000]", "annual = [150000, 200000]"),
        ("discount_rate = 0,03", "discount_rate = 0.03"),
        ("discount_rate = 0,035", "discount_rate = 0.035"),
        ("discount_rate = 3,5 %", "discount_rate = 0.035"),
        ("years: 10", "years = 10"),
        ("years = 10 ans", "years = 10"),
        (r'file = "C:\Users\moi\pipes.csv"', 'file = "C:/Users/moi/pipes.csv"'),
        (r'file = "data\new\tuyaux.csv"', 'file = "data/new/tuyaux.csv"'),
        ("file = pipes.csv", 'file = "pipes.csv"'),
        ("name = « Petite ville »", 'name = "Petite ville"'),
        ("name = “Town”", 'name = "Town"'),
        ('name = "Town', 'name = "Town"'),
        ("observed_to = 31/12/2025", "observed_to = 2025-12-31"),
        ("observed_to = 12/31/2025", "observed_to = 2025-12-31"),
        ("carry_over = Oui", "carry_over = true"),
        ('Type de fuite = ["a"]', '"Type de fuite" = ["a"]'),
    ],
)
def test_a_slip_gets_its_line_and_how_to_write_it(tmp_path, typed, mended):
    (tmp_path / "case.toml").write_text(f"seed = 1\n\n{typed}\n[tree]\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"case\.toml line 3 ") as error:
        load_case(tmp_path)
    assert str(error.value).endswith(f"Write: {mended}")


def test_a_section_given_twice_is_named(tmp_path):
    (tmp_path / "case.toml").write_text("[costs]\nrepair = 1\n[costs]\nsocial = 2\n")
    with pytest.raises(InputError, match=r"(?s)line 3.*\[costs\].*given twice"):
        load_case(tmp_path)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_any_usual_saving_gives_the_same_case(tmp_path, encoding, ending):
    lines = ['name\xa0=\xa0"Régie\xa0: l’eau" # é', "\xa0", "[costs]\xa0", "repair =\xa05000\xa0"]
    (tmp_path / "case.toml").write_bytes(ending.join(lines).encode(encoding))
    case = load_case(tmp_path)
    assert (case.name, case.costs.repair) == ("Régie\xa0: l’eau", 5000)
