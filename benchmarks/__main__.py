import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

PARTS = (
    "whole_run",
    "signals",
    "memory",
    "microstructure",
    "sweep",
    "graph",
    "cohort",
    "many_nights",
    "sesm",
    "fsdm",
    "microsleep",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown: {', '.join(unknown)}")
    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    print("Simulated data, one thread each. Times are CPU seconds, user and system.")
    for part in parts:
        module = import_module(f"benchmarks.{part}")
        print(f"\n{part}: {module.__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            module.run(Path(folder))


if __name__ == "__main__":
    main()
