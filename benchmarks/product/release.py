"""Whole commands beside those of an earlier release, on the same files.

The two do not share a failure model or a value of waiting, so their plans are not the same. Both
must prove their gap, and agree on the network exactly and on the forecast to within a tenth.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.commands import RELEASE, Finished, Version, release, today
from benchmarks.measure import SHARED_DATA, Figure

_BWSN2 = SHARED_DATA / "networks" / "BWSN2.inp"


def measure() -> Iterator[Figure]:
    with release() as old, today() as new:
        if old is None:
            return
        old.call("example", "town", city := old.folder / "city", "--pipes", 50_000)
        yield _plans("First run, 50,000 pipes", 2.5, old, new, city)
        yield _plans("Another budget", 5, old, new, city, "--set=budget.annual=9e6")
        town = old.code / "cases" / "town"
        yield _plans("Town, fewest failures", 3, old, new, town, "--set=plan.objective=failures")
        if _BWSN2.is_file():
            before = old.run("criticality", _BWSN2)
            for name, follows in (("", "true"), (", at the moment of closing alone", "false")):
                after = new.run("criticality", _BWSN2, f"--set=network.follow_outages={follows}")
                yield _closures(f"Closures of BWSN2{name}", before, after)


def _plans(name: str, target: float, old: Version, new: Version, *words: object) -> Figure:
    before, after = old.run("run", *words), new.run("run", *words)
    assert before.summary["status"] == after.summary["status"] == "optimal"
    for key, apart in (("pipes", 0), ("length", 1e-9), ("deferral_failures", 0.1)):
        np.testing.assert_allclose(after.summary[key], before.summary[key], apart, err_msg=key)
    return _figure(name, target, before, after, f"gap {after.summary['gap']:.2%}")


def _closures(name: str, before: Finished, after: Finished) -> Figure:
    old, new = (pd.read_csv(one.out / "criticality.csv", index_col="id") for one in (before, after))
    apart = (new["unserved_share"] - old["unserved_share"]).abs()
    detail = f"{(apart > 0.001).sum()} differ by over 0.1 % of demand; the most, {apart.max():.3%}"
    return _figure(name, 4, before, after, detail)


def _figure(name: str, target: float, before: Finished, after: Finished, detail: str) -> Figure:
    return Figure(
        f"{name}, speed over {RELEASE}",
        f"{before.seconds / after.seconds:.1f} times",
        f"{target:g} times",
        f"{after.seconds:.0f} s against {before.seconds:.0f} s; {detail}",
    )
