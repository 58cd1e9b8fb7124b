"""`pipeplan run` on large synthetic towns, from the command line and with every output."""

from collections.abc import Iterator

from benchmarks import towns
from benchmarks.commands import Finished, today
from benchmarks.measure import Figure


def run_town(pipes: int, *words: str) -> tuple[Finished, str]:
    """From an empty cache. Also the outcome, in words."""
    with towns.town(pipes) as folder, today(weighed=True) as version:
        finished = version.run("run", folder, *words)
        summary = finished.summary
    assert summary["status"] == "optimal"
    return (
        finished,
        f"{finished.seconds:.0f} s, {finished.gigabytes:.1f} GB, gap {summary['gap']:.2%}",
    )


def measure() -> Iterator[Figure]:
    plain, solution = run_town(50_000)
    yield Figure("50,000 pipes, closures on the graph", solution, "60 s, 2 GB", "")
    for name, target, pipes, words in (
        ("With two actions", "3", 50_000, ["--scenario=treatments"]),
        ("With full hydraulics", "none", 50_000, ["--set=network.method=hydraulic"]),
        ("500,000 pipes", "11, in 4 GB", 500_000, []),
    ):
        other, solution = run_town(pipes, *words)
        yield Figure(name, f"{other.seconds / plain.seconds:.1f} times as long", target, solution)
