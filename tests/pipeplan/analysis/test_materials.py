"""A planner reads the utility's own names of materials; programs read the families."""

import re

import openpyxl
import pandas as pd
import pytest

import pipeplan
from pipeplan.analysis.materials import material_names
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case

FAMILIES = {"pipes.use_families": True}


def name_materials(case, names):
    pipes = pd.read_csv(case / "pipes.csv").assign(material=names)
    pipes.to_csv(case / "pipes.csv", index=False)


def test_a_run_shows_names_and_lists_codes(small_case, tmp_path):
    name_materials(small_case, ["Fonte grise", "Fonte", "FD", "PE bande bleue", "Eternit"])
    result = pipeplan.run(small_case, overrides=FAMILIES)
    out = result.write(tmp_path / "out")
    codes = ["grey_iron", "grey_iron", "ductile_iron", "pe", "asbestos_cement"]
    assert pd.read_csv(out / "pipes.csv")["material"].tolist() == codes
    assert set(result.programme["new_material"]) == {"pe"}
    assert "100 mm, Fonte grise, " in str(result.explain("A"))
    assert "(120 m, Fonte, 1960)" in str(result.explain("south"))
    book = openpyxl.load_workbook(out / "programme.xlsx")
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert {"Fonte grise", "PE bande bleue"} <= cells
    assert not cells & set(codes)
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "Fonte grise" in report
    assert not re.search('[>"]grey_iron', report)


@pytest.mark.parametrize(
    ("language", "pvc", "steel", "unknown"),
    [("en", "PVC", "Steel", "unknown"), ("fr", "PVC", "Acier", "inconnu")],
)
def test_a_family_of_several_names_or_of_numbers_has_its_usual_one(
    small_case, language, pvc, steel, unknown
):
    name_materials(small_case, ["PVC collé", "PVC-BO", "28", "", "FG"])
    settings = {**FAMILIES, "pipes.families": {"28": "steel"}, "language": language}
    names = material_names(Chain(read_case(small_case, None, settings)).inventory)
    assert names.by_pipe.tolist() == ["PVC collé", "PVC-BO", steel, unknown, "FG"]
    assert names.of("pvc") == pvc
    assert names.of("grey_iron, diameter < 150") == "FG, diameter < 150"
