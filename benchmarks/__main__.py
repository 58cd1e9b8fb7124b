"""`python -m benchmarks [NAME ...]` prints every figure, or those of the modules named.

A module goes by its own name, whichever folder it is in.
"""

import pkgutil
import sys
from importlib import import_module

import benchmarks

if __name__ == "__main__":
    found = pkgutil.walk_packages(benchmarks.__path__, "benchmarks.")
    modules = {one.name.rpartition(".")[2]: one.name for one in found if not one.ispkg}
    del modules["__main__"]
    if unknown := [name for name in sys.argv[1:] if name not in modules]:
        sys.exit(f"No benchmark is named {unknown[0]}. There are: {', '.join(sorted(modules))}.")
    for name in sys.argv[1:] or modules:
        for figure in getattr(import_module(modules[name]), "measure", tuple)():
            print(f"{figure.name}: {figure.value} (target: {figure.target})", flush=True)
            print(f"    {figure.detail}", flush=True)
