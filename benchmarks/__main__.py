"""`python -m benchmarks [NAME ...]` prints every figure, or those of the modules named."""

import pkgutil
import sys
from importlib import import_module

import benchmarks

if __name__ == "__main__":
    for name in sys.argv[1:] or [found.name for found in pkgutil.iter_modules(benchmarks.__path__)]:
        module = import_module(f"benchmarks.{name}")
        for figure in getattr(module, "measure", tuple)():
            print(f"{figure.name}: {figure.value} (target: {figure.target})", flush=True)
            print(f"    {figure.detail}", flush=True)
