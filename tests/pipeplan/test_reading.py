import pytest

from pipeplan import InputError
from pipeplan.case import load_case
from pipeplan.reading.inventory import read_inventory


def read(folder, **overrides):
    return read_inventory(load_case(folder, overrides=overrides))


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
        ("pipes.csv", 3, "B", "unknown laying year", "imputed 1930"),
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
