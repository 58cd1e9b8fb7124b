"""One log, kept in several sheets or files."""

import zipfile

import pandas as pd
import pytest

import pipeplan
from pipeplan import InputError
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

YEARS = {
    year: pd.DataFrame({"pipe": ["A", "B"], "date": [f"{year}-03-25", f"{year}-11-04"]})
    for year in (2017, 2018, 2019)
}
EVERY = sorted((pipe, day) for table in YEARS.values() for pipe, day in table.values)


def failures(folder, **overrides):
    inventory = Chain(load_case(folder, overrides=overrides)).inventory
    failed = inventory.pipes["id"][inventory.failure_pipe]
    return sorted(zip(failed, map(str, inventory.failure_date), strict=True))


def drafted(folder, logs):
    return failures(pipeplan.init(folder / "pipes.csv", logs).write(folder / "draft"))


def workbook(path, sheets):
    with pd.ExcelWriter(path) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False)
    return path


@pytest.mark.parametrize("given", ["list", "folder", "pattern", "zip"])
def test_files_are_stacked_each_in_its_own_dialect(small_case, given):
    (logs := small_case / "logs").mkdir()
    (logs / "f2017.csv").write_text("DATE;Pipe\n25/03/2017;A\n04/11/2017;B\n")
    (logs / "f2018.csv").write_text("pipe,date\nA,03/25/2018\nB,11/04/2018\n")
    workbook(logs / "f2019.xlsx", {"Sheet1": YEARS[2019]})
    with zipfile.ZipFile(small_case / "logs.zip", "w") as archive:
        for file in logs.iterdir():
            archive.write(file, file.name)
    named = {"list": sorted(logs.iterdir()), "folder": logs, "pattern": logs / "f20*"}
    assert drafted(small_case, named.get(given, small_case / "logs.zip")) == EVERY


def test_a_sheet_whose_dates_read_both_ways_is_not_settled_by_sheets_that_disagree(small_case):
    for name, day in {"a": "25/03/2017", "b": "03/25/2018", "c": "03/04/2019"}.items():
        (small_case / f"log_{name}.csv").write_text(f"pipe,date\nA,{day}\n")
    with pytest.raises(InputError, match=r"log_c\.csv row 2.*day first or month first"):
        failures(small_case, **{"failures.file": "log_*.csv"})


@pytest.mark.parametrize(
    "names", [("Fuites 2017", "Fuites 2018", "Fuites 2019"), ("Nord", "Sud", "Est")]
)
def test_init_takes_every_sheet_of_the_log_and_no_other(small_case, names):
    sheets = dict(zip(names, YEARS.values(), strict=True))
    sheets[names[0]] = sheets[names[0]].set_axis(["N° tronçon", "Date de réparation"], axis=1)
    sheets["Synthèse"] = pd.DataFrame({"Année": list(YEARS), "Nombre": 2})
    sheets["Branchements"] = YEARS[2019].assign(pipe=["C", "E"])
    assert drafted(small_case, workbook(small_case / "log.xlsx", sheets)) == EVERY


def test_overlapping_exports_count_once(small_case):
    sheets = {"2018": pd.concat([YEARS[2017], YEARS[2018]]), "2019": pd.concat(YEARS.values())}
    workbook(small_case / "log.xlsx", sheets)
    assert failures(small_case, **{"failures.file": "log.xlsx"}) == EVERY


def test_a_fault_names_its_sheet(small_case):
    sheets = {"2018": YEARS[2018], "2019": YEARS[2019].assign(date=["2019-03-25", "soon"])}
    workbook(small_case / "log.xlsx", sheets)
    result = pipeplan.check(small_case, overrides={"failures.file": "log.xlsx"})
    assert result.errors[0].startswith('log.xlsx (sheet "2019") row 3: date "soon"')
    assert result.data_issues[["sheet", "row"]].values.tolist() == [["2019", 3]]


def test_a_sheet_with_no_date_column_is_not_passed_over(small_case):
    sheets = {"2018": YEARS[2018], "2019": YEARS[2019].rename(columns={"date": "le"})}
    workbook(small_case / "log.xlsx", sheets)
    with pytest.raises(InputError, match=r'no column "date" in log.xlsx \(sheet "2019"\)'):
        failures(small_case, **{"failures.file": "log.xlsx"})
    aliased = failures(small_case, **{"failures.file": "log.xlsx", "failures.aliases.date": "le"})
    assert len(aliased) == 4
