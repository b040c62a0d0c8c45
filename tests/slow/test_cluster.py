"""The demo through a real Slurm on this machine, whose one GPU is a fake. Needs root."""

import subprocess
from pathlib import Path

import pytest
from rule_files import rules
from studies import command

from hypnoflow.resources import ROOT
from hypnoflow.simulate.cohort import demo_drivers, demo_sleepers

SLURM = Path(__file__).with_name("slurm-local.sh")
KAPPA = ["demo/agreement/by_recording.tsv", "demo_mwt/microsleep/kappa.tsv"]


@pytest.fixture
def slurm():
    subprocess.run([SLURM, "start"], check=True)
    yield
    subprocess.run([SLURM, "stop"], check=True)


def test_the_demo_gives_the_same_kappa_as_locally_and_asks_for_gpus(slurm, tmp_path):
    eager = ["--slurm-init-seconds-before-status-checks", 2, "--seconds-between-status-checks", 2]
    done = command("run", "--profile", "slurm", "--jobs", 6, *eager, cwd=tmp_path)
    assert done.returncode == 0, done.stderr[-6000:]
    for table in KAPPA:
        assert (tmp_path / "results" / table).read_text() == (ROOT / "results" / table).read_text()
    fields = "partition,state,reqtres,submitline"
    listed = subprocess.run(
        ["sacct", "-XnP", "-o", fields], capture_output=True, text=True, check=True
    )
    jobs = [line.split("|", 3) for line in listed.stdout.splitlines()]
    print(
        *(" ".join(job[:3]) for job in jobs if job[0] == "gpu"),
        f"{len(jobs)} submissions",
        sep="\n",
    )
    assert {state for _, state, *_ in jobs} == {"COMPLETED"}
    assert all((partition == "gpu") == ("gres/gpu=1" in asked) for partition, _, asked, _ in jobs)
    on_gpu = {
        name
        for name in rules()
        for job in jobs
        if job[0] == "gpu" and f"rule_{name}_" in job[3] + "_"
    }
    assert {"train", "microsleep_train"} <= on_gpu
    packed = [sum(f"group_{name}_" in job[3] for job in jobs) for name in ("intake", "signals")]
    assert packed == [len(demo_sleepers()) + len(demo_drivers()), len(demo_sleepers())]
