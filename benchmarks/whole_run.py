"""From EDF to hypnograms, spindles, slow waves and band power, beside a YASA script and Luna."""

import argparse
import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.commands import usage

_CONTESTANTS = Path(__file__).with_name("contestants")
_HYPNOFLOW = [Path(sys.executable).with_name("hypnoflow"), "run", "--cores", 1]


def run(folder: Path, nights: int = 12, hours: float = 8, luna: str = sys.executable) -> None:
    print(f"  {nights} simulated nights of {hours:g} h, six EEG leads at 256 Hz, on one core")
    files = [folder / f"n{number}.edf" for number in range(nights)]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # so that this process stays small
        list(pool.map(_simulate, files, range(nights), [hours] * nights))
    rows = "".join(f"{file.stem}\t{file.stem}\t{file}\n" for file in files)
    (folder / "samples.tsv").write_text(f"recording\tsubject\tsignals\n{rows}")
    methods = ["adaptive", "microstructure"]
    cohort = {"samples": "samples.tsv", "data": "simulated", "methods": methods}
    (config := folder / "config.yaml").write_text(
        json.dumps({"cohorts": {"c": cohort}, "microstructure": {"by_state": False}})
    )
    commands = {
        "hypnoflow": [*_HYPNOFLOW, "hypnograms", "microstructure", "--configfile", config],
        "YASA": [sys.executable, _CONTESTANTS / "yasa_script.py", *files],
        "Luna": [luna, _CONTESTANTS / "luna_script.py", *files],
    }
    used = {}
    for name, command in commands.items():
        used[name] = usage(command, folder / name)
        print(f"    {name:<10}{used[name]}\n{'':14}{_found(folder / name)}", flush=True)
    ours = used.pop("hypnoflow")
    for name, theirs in used.items():
        cpu, memory = ours.cpu_s / theirs.cpu_s, ours.together_mb / theirs.together_mb
        print(f"  ours / {name}: CPU {cpu:.2f}, memory {memory:.2f}")
    print("  The target is below 1 against YASA. Luna is given the stages, and so does less.")


def _found(folder: Path) -> str:
    """So that nobody wins by leaving work out."""
    counts = []
    for events in ("spindles", "slow_waves"):
        tables = [*folder.glob(f"*_{events}.csv"), *folder.rglob(f"microstructure/{events}/*.tsv")]
        if not tables:
            sys.exit(f"{folder.name} wrote no table of {events}")
        rows = sum(len(table.read_text().splitlines()) - 1 for table in tables)
        counts.append(f"{rows:,} {events.replace('_', ' ')} in {len(tables)} nights")
    return ", ".join(counts)


def _simulate(path: Path, seed: int, hours: float) -> None:
    from benchmarks.nights import SIX_LEADS
    from hypnoflow.simulate.cohort import Sleeper
    from hypnoflow.simulate.files import write_signals
    from hypnoflow.simulate.night import simulate_night
    from hypnoflow.stages import to_names

    sleeper = Sleeper(
        path.stem, path.stem, seed=seed, hours=hours, cycle_minutes=min(95, 50 * hours)
    )
    night = simulate_night(sleeper, SIX_LEADS, 256, peripherals=False)
    write_signals(night.signals, night.rate, path)
    path.with_suffix(".eannot").write_text("".join(f"{name}\n" for name in to_names(night.stages)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.whole_run", description=__doc__)
    parser.add_argument("--nights", type=int, default=12)
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--luna", default=sys.executable, help="a Python that has lunapi")
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch), **vars(parser.parse_args()))
