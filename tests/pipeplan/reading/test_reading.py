import shutil

import numpy as np
import pandas as pd
import pytest

import pipeplan
from pipeplan import InputError
from pipeplan.api.example import CASES
from pipeplan.case import load_case
from pipeplan.pipeline import Chain
from pipeplan.reading.values.materials import family_of


def read(folder, **overrides):
    return Chain(load_case(folder, overrides=overrides)).inventory


def test_every_failure_is_used_or_accounted_for(small_case):
    rows = {
        "A,2010-03-04,main": None,
        "A,2010/03/04 18:00:00+00,main": "failure repeated on the same pipe and day",
        "D,2003-01-01,main": "failure before its pipe was laid",
        "A,1999-12-31,main": "failure outside the records",
        "A,2019-12-31,main": None,
        "A,2020-01-01,main": "failure outside the records",
        "Z,2010-01-01,main": "failure on an unknown pipe",
        "B,,main": "failure with no date",
        "B,2011-01-01,service": "type not in failures.keep",
    }
    (small_case / "failures.csv").write_text("\n".join(["pipe,date,type", *rows]))
    inventory = read(small_case, **{"failures.keep.type": ["main"]})
    logged = {issue.row: issue.problem for issue in inventory.remarks.issues}
    assert logged == {row: why for row, why in enumerate(rows.values(), start=2) if why}
    assert len(inventory.failure_pipe) == 2


@pytest.mark.parametrize("unknown", ["", "0", "-1", "9999"])
def test_an_unknown_laying_year_is_imputed_and_the_pipe_stays(small_case, edit, unknown):
    edit(small_case / "pipes.csv", "B,1960", f"B,{unknown}")
    inventory = read(small_case)
    assert inventory.active["laid_imputed"].tolist() == [False, True, False, False, False]
    assert inventory.remarks.issues == (
        ("pipes.csv", 3, "B", "unknown laying year", "imputed 1930", ""),
    )


def test_an_imputed_year_never_follows_a_failure(small_case, edit):
    edit(small_case / "pipes.csv", "E,1930,60,80,CI", "E,,60,80,PE")
    edit(small_case / "failures.csv", "B,2018", "E,2002")
    inventory = read(small_case)
    assert inventory.active["laid"].dt.year.iloc[-1] == 2002
    assert len(inventory.failure_pipe) == 3


def test_a_removed_pipe_keeps_its_failures_and_leaves_the_plan(small_case):
    (small_case / "pipes.csv").write_text("id,laid,length,removed\nA,1950,9,2012\nB,1950,9,\n")
    inventory = read(small_case)
    assert inventory.active["id"].tolist() == ["B"]
    assert inventory.failure_pipe.tolist() == [0, 1]
    assert [issue.problem for issue in inventory.remarks.issues] == [
        "failure after its pipe was removed"
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("length", "lenght", 'has no column "length". Did you mean "lenght"?'),
        ("B,1960", "A,1960", 'pipes.csv row 3: id "A" is a duplicate id'),
        ("B,1960", "1.23457E+11,1960", "was rounded by a spreadsheet"),
        (",120,", ",long,", 'pipes.csv row 3: length "long" is not a number'),
        (",120,", ",-120,", 'row 3: length "-120" is negative'),
        ("1960", "1960-02-30", 'row 3: laid "1960-02-30" is not a date'),
        (",120,", ",120,5,", "row 3 has 9 cells under 8 headers"),
    ],
)
def test_bad_pipes_are_pointed_at(small_case, edit, old, new, message):
    edit(small_case / "pipes.csv", old, new)
    with pytest.raises(InputError) as error:
        read(small_case)
    assert message in str(error.value)


def test_a_log_that_matches_no_pipe_is_an_error(small_case):
    (small_case / "failures.csv").write_text("pipe,date\n17,2010-01-01\n")
    with pytest.raises(InputError, match=r"failures\.columns\.pipe"):
        read(small_case)


def test_a_keep_that_matches_nothing_is_an_error(small_case):
    with pytest.raises(InputError, match='Did you mean "CI"'):
        read(small_case, **{"pipes.keep.material": "CII"})


def test_a_french_export_in_other_units_gives_the_plan_of_its_clean_twin(small_case):
    clean = pipeplan.run(small_case)
    pipes = pd.read_csv(small_case / "pipes.csv").rename(columns=str.upper)
    pipes = pipes.assign(LENGTH=pipes["LENGTH"] / 1000, DIAMETER=pipes["DIAMETER"] / 25.4)
    text = "Réseau d'eau\n\n" + pipes.to_csv(sep=";", decimal=",", index=False) + "Total;;0,45\n"
    (small_case / "pipes.csv").write_bytes(text.encode("cp1252"))
    log = "Pipe\tDate\na\t04.03.2010\nA\t07.06.2015\nB\t02.01.2018\n"
    (small_case / "failures.csv").write_bytes(log.encode("utf-16"))
    with pytest.raises(InputError, match=r'pipes\.diameter_unit, probably to "in"'):
        read(small_case)
    twin = pipeplan.run(
        small_case, overrides={"pipes": {"length_unit": "km", "diameter_unit": "in"}}
    )
    assert len(clean.programme)
    pd.testing.assert_frame_equal(twin.programme, clean.programme)
    pd.testing.assert_frame_equal(twin.pipes, clean.pipes)


def test_a_unit_comes_from_the_cell_or_the_header(small_case):
    rows = 'id,laid,Length (ft),diameter\nA,1950,100,DN 150\nB,1950,12 m,"6"""\nC,1950,9999,80\n'
    (small_case / "pipes.csv").write_text(rows)
    inventory = read(small_case, **{"pipes.columns.length": "length_ft"})
    assert inventory.pipes["length"].tolist() == pytest.approx([30.48, 12])
    assert inventory.pipes["diameter"].tolist() == pytest.approx([150, 152.4])
    assert inventory.remarks.issues == (("pipes.csv", 4, "C", "no length", "dropped", ""),)


@pytest.mark.parametrize("none", ["0", "-1", "9999", "9999-12-31", "1900-01-01", "NULL"])
def test_a_placeholder_for_removal_leaves_the_pipe_in_service(small_case, none):
    (small_case / "pipes.csv").write_text(f"id,laid,length,removed\nA,1950,9,{none}\nB,1950,9,\n")
    assert read(small_case).active["id"].tolist() == ["A", "B"]


def test_ids_join_exactly_first_and_loosely_only_if_one_fits(small_case):
    ids = ["007", "7", "123", "0045", "11270"]
    (small_case / "pipes.csv").write_text(
        "id,laid,length\n" + "".join(f"{i},1950,9\n" for i in ids)
    )
    logged = ["007", "7", "123.0", "45", "07", "11 270"]
    (small_case / "failures.csv").write_text(
        "pipe,date\n" + "".join(f"{i},2010-01-01\n" for i in logged)
    )
    assert read(small_case).failure_pipe.tolist() == [0, 1, 2, 3, 4]


def test_two_failures_known_only_by_their_year_both_count(small_case):
    (small_case / "failures.csv").write_text("pipe,date\nA,2010\nA,2010\nB,2011\n")
    dates = read(small_case).failure_date.astype(str).tolist()
    assert dates == ["2010-04-02", "2010-10-01", "2011-07-02"]


@pytest.mark.parametrize(
    ("family", "codes"),
    [
        ("grey_iron", ["CI", "Cast Iron", "FG", "fonte grise", "GG", "Grauguß"]),
        (
            "ductile_iron",
            ["DI", "ductile cast iron", "FD", "Fonte ductile", "GGG", "duktiles Gusseisen"],
        ),
        ("iron", ["Iron", "FONTE", "FT", "Guss", "fonte indéterminée"]),
        ("asbestos_cement", ["AC", "Amiante-ciment", "AZ", "Asbestzement"]),
        ("steel", ["ST", "Acier", "Stahl", "galvanised iron"]),
        ("pe", ["PE100", "PEHD", "PE-HD", "HDPE IN CI", "Polyéthylène"]),
        ("pvc", ["uPVC", "PVC-U", "PVCO"]),
        ("concrete", ["CPP", "Béton âme tôle", "Stahlbeton"]),
        (None, ["GLM", "12"]),
    ],
)
def test_material_codes_have_their_family(family, codes):
    assert {code: family_of(code, {}) for code in codes} == dict.fromkeys(codes, family)


def test_unspecified_iron_is_settled_as_in_annex_6(small_case):
    rows = "A,1969,9,FT\nB,1970,9,FT\nC,,9,FONT\nD,1990,9,X1\nE,1990,9,X2\nF,1990,9,FONT\n"
    (small_case / "pipes.csv").write_text("id,laid,length,material\n" + rows)
    settled = ["grey_iron", "ductile_iron", "grey_iron", "pvc"]
    pipes = read(small_case, **{"pipes.families.X1": "pvc"}).pipes
    assert pipes["family"].tolist() == [*settled, "other", "ductile_iron"]
    assert pipes["material"].tolist() == ["FT", "FT", "FONT", "X1", "X2", "FONT"]
    pipes = read(small_case, **{"pipes.families.X1": "pvc", "pipes.use_families": True}).pipes
    assert pipes["material"].tolist() == [*settled, "X2", "ductile_iron"]


def test_a_side_table_keeps_its_own_dialect_and_row_numbers(small_case, edit):
    side = small_case / "soil.csv"
    side.write_text("pipe;load;renewal_cost\nE;1.250;7,5\nZ;1;1\nB;2,5;\nB;2,5;\n")
    join = {"pipes.join": [{"file": "soil.csv", "to": "pipe"}]}
    inventory = read(small_case, **join)
    np.testing.assert_array_equal(
        inventory.table.numbers("load"), [np.nan, 2.5, np.nan, np.nan, 1250]
    )
    assert inventory.pipes["renewal_cost"].iloc[-1] == 7.5
    assert side in inventory.remarks.inputs
    edit(side, "7,5", "dear")
    with pytest.raises(InputError, match=r'soil.csv row 2: renewal_cost "dear".*join\[1\].decimal'):
        read(small_case, **join)
    edit(side, "Z;", "B;")
    with pytest.raises(InputError, match="several rows that differ"):
        read(small_case, **join)


def test_only_an_optional_side_table_may_be_absent(small_case):
    with pytest.raises(InputError, match=r"none\.csv"):
        read(small_case, **{"pipes.join": [{"file": "none.csv"}]})
    inventory = read(small_case, **{"pipes.join": [{"file": "none.csv", "optional": True}]})
    assert "none.csv is absent" in inventory.remarks.notes[0]


def test_the_shipped_kitchener_case_gets_streets_and_a_map(shared_data, tmp_path):
    shutil.copytree(
        shared_data / "kitchener", tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    shutil.copyfile(CASES / "kitchener" / "case.toml", tmp_path / "case.toml")
    inventory = read(tmp_path)
    assert (len(inventory.active), len(inventory.failure_pipe)) == (15_551, 1975)
    mains, streets = (pd.read_csv(tmp_path / name) for name in ("Water_Mains.csv", "streets.csv"))
    merged = mains.merge(streets, on="ROADSEGMENTID", how="left")
    named = dict(zip(merged["WATMAINID"].astype(str), merged["STREET"].fillna(""), strict=True))
    assert inventory.pipes.set_index("id")["street"].to_dict() == named
    assert inventory.pipes["geometry"].notna().mean() > 0.99
