"""Run every benchmark, or those that are named."""

import os
import platform
import sys
from importlib import import_module

NAMES = [
    "figures",
    "fit",
    "fit_waves",
    "forecast",
    "intervals",
    "repairs",
    "reproduction",
    "scale",
    "reading",
    "regions",
]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print("Each ratio is the median of its rounds, with the lowest and the highest.")
    for name in sys.argv[1:] or NAMES:
        module = import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__}", flush=True)
        for line in module.run():
            print(f"  {line}", flush=True)
