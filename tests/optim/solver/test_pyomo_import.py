import subprocess
import sys


def test_pyomo_is_loaded_without_scipy_stats_which_can_still_be_had():
    script = (
        "import sys, optim.solver.milp; print('pyomo.core' in sys.modules)\n"
        "print('scipy.stats' in sys.modules); import scipy.stats; print(scipy.stats.norm.cdf(0))"
    )
    found = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert found.stdout.split() == ["True", "False", "0.5"], found.stderr
