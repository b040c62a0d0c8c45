"""Large cohorts, made by linking the files of a few simulated nights under many names."""

import json
import os
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd

from hypnoflow.simulate.cohort import Sleeper
from hypnoflow.simulate.night import simulate_night, write_night

_ORIGINALS = 4
HYPNOFLOW = [str(Path(sys.executable).with_name("hypnoflow")), "run"]


def timed(command: list[str], folder: Path) -> tuple[float, str]:
    """The command's CPU time, and what it printed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stdout[-3000:] + done.stderr[-3000:])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return sum(after[:2]) - sum(before[:2]), done.stdout + done.stderr


def job_costs(study: Path) -> pd.DataFrame:
    """Each job's `step`, `cpu_s` and `peak_mb`, from the last line of its log."""
    logs, rows = study / "results/c/logs", []
    for log in logs.rglob("*.log"):
        cpu_s, peak_mb = re.findall(r"(\S+) s of CPU and (\S+) MB at most", log.read_text())[-1]
        rows.append((Path(log.relative_to(logs).parts[0]).stem, float(cpu_s), float(peak_mb)))
    return pd.DataFrame(rows, columns=["step", "cpu_s", "peak_mb"])


def originals(folder: Path, leads: list[str], hours: float, config: dict[str, object]) -> None:
    """Simulate the nights in `folder`, and take them through the jobs of single nights."""
    for seed in range(_ORIGINALS):
        night = simulate_night(Sleeper("n", f"s{seed}", seed=seed, hours=hours), leads, 100)
        write_night(night, folder / f"n{seed}.edf", folder / f"n{seed}.tsv")
    describe(folder, folder, _ORIGINALS, config)
    staged = [f"results/c/{PRETRAINED.format(f'n{n}')}" for n in range(_ORIGINALS)]
    timed([*HYPNOFLOW, "features", *staged], folder)


def describe(folder: Path, source: Path, count: int, config: dict[str, object]) -> None:
    """One file under two subjects is refused, so each copy gets an empty file that no job reads."""
    folder.mkdir(exist_ok=True)
    for n in range(count) if folder != source else ():
        (folder / f"n{n}.edf").touch()
        os.utime(folder / f"n{n}.edf", (0, 0))
    rows = [
        f"n{n}\ts{n}\tn{n}.edf\t{source}/n{n % _ORIGINALS}.tsv\tg{n % 2}\n" for n in range(count)
    ]
    (folder / "s.tsv").write_text("recording\tsubject\tsignals\tscoring\tgroup\n" + "".join(rows))
    cohort = {"samples": "s.tsv", "methods": ["adaptive", "hmm", "few_label", "svm"]}
    (folder / "config.yaml").write_text(json.dumps({"cohorts": {"c": cohort}, **config}))


def link(folder: Path, source: Path, count: int, patterns: list[str]) -> None:
    """Give each of `count` recordings the outputs of an original, as if their jobs had run."""
    for pattern in patterns:
        (folder / "results/c" / pattern).parent.mkdir(parents=True, exist_ok=True)
        for n in range(count):
            original = source / "results/c" / pattern.format(f"n{n % _ORIGINALS}")
            copy = folder / "results/c" / pattern.format(f"n{n}")
            if pattern == SCREENED[0]:  # or triage would exclude it as a copy
                copy.write_text(json.dumps(json.loads(original.read_text()) | {"digest": str(n)}))
                shutil.copystat(original, copy)
            else:
                os.link(original, copy)


SCREENED = ["work/screen/{}.json", "work/screen/{}.npz", "work/align/{}.json"]
PRETRAINED = "work/pretrained/{}.npz"
EXTRACTED = ["work/preprocessed/{}.bin", "features/30s/{}.parquet", "features/4s/{}.parquet"]
