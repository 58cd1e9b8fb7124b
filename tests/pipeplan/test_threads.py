"""Runs that share a process. Each test is a process of its own, so a deadlock only times out."""

import subprocess
import sys

SCRIPT = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
import highspy, pipeplan
from distributed import LocalCluster

case, together, solve = sys.argv[1], threading.Barrier(3), highspy.Highs.run
met = []

def run_when_all_are_solving(highs):
    if len(highs.getLp().integrality_) and threading.get_ident() not in met:
        met.append(threading.get_ident())
        together.wait(60)
        print("heard", flush=True)
    return solve(highs)

def spend(budget):
    return pipeplan.run(case, overrides={"budget.annual": budget}, workers=1).summary["spend"]

budgets = [12_000, 14_000, 15_000]
highspy.Highs.run = run_when_all_are_solving
with ThreadPoolExecutor(3) as pool:
    threaded = list(pool.map(spend, budgets))
highspy.Highs.run = solve
assert threaded == list(map(spend, budgets)), threaded

here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
with LocalCluster(n_workers=1, threads_per_worker=3, processes=False, **here) as cluster:
    table = pipeplan.compare(case, scheduler=cluster.scheduler_address).table
assert sorted(table["spend"]) == sorted(threaded), table
"""


def test_threads_and_a_threaded_worker_solve_at_once_and_can_still_print(small_case, edit):
    scenarios = "".join(f"\n[scenarios.s{n}]\nbudget.annual = {n}_000" for n in (12, 14))
    edit(small_case / "case.toml", "15_000", "15_000" + scenarios)
    # A rule that the quick searches do not settle, so that each run reaches the MILP.
    edit(small_case / "case.toml", "[budget]", "[works]\nmin_length = 50\n[budget]")
    command = [sys.executable, "-c", SCRIPT, str(small_case)]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=240)
    assert finished.returncode == 0, finished.stderr
    assert finished.stdout.replace("\n", "") == "heard" * 3
