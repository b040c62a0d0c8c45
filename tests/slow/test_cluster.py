"""A small study through a real Slurm on this machine, whose one GPU is a fake. Needs root."""

import json
import subprocess
from pathlib import Path

import pytest
from rule_files import rules
from studies import command

from hypnoflow.simulate.cohort import Sleeper
from hypnoflow.simulate.files import write_signals
from hypnoflow.simulate.night import simulate_night

SLURM = Path(__file__).with_name("slurm-local.sh")
KAPPA = "results/c/agreement/by_recording.tsv"
EAGER = ["--slurm-init-seconds-before-status-checks", 2, "--seconds-between-status-checks", 2]
ON_SLURM = ["--profile", "slurm", "--jobs", 6, *EAGER]


@pytest.fixture
def slurm():
    subprocess.run([SLURM, "start"], check=True)
    yield
    subprocess.run([SLURM, "stop"], check=True)


def submissions():
    fields = "partition,state,reqtres,submitline"
    listed = subprocess.check_output(["sacct", "-XnP", "-o", fields], text=True)
    return [line.split("|", 3) for line in listed.splitlines()]


def test_a_study_gives_the_same_kappa_as_locally_and_asks_for_gpus(slurm, config, tmp_path):
    on_slurm = [*ON_SLURM, "--set-resources", "train:mem_mb=2500"]
    for name, arguments in {"slurm": on_slurm, "local": [KAPPA.rpartition("/")[0]]}.items():
        done = command("run", *arguments, "--directory", tmp_path / name, "--configfile", config)
        print(done.stderr)
        assert done.returncode == 0
        assert len(done.stderr.splitlines()) < 100
    assert (tmp_path / "slurm" / KAPPA).read_text() == (tmp_path / "local" / KAPPA).read_text()
    jobs = submissions()
    print(
        *(" ".join(job[:3]) for job in jobs if job[0] == "gpu"),
        f"{len(jobs)} submissions",
        sep="\n",
    )
    assert {state for _, state, *_ in jobs} == {"COMPLETED"}
    assert all((partition == "gpu") == ("gres/gpu=1" in asked) for partition, _, asked, _ in jobs)
    submitted = {
        name: job[0] for name in rules() for job in jobs if f"rule_{name}_" in f"{job[3]}_"
    }
    assert (submitted["train"], submitted["hmm"]) == ("gpu", "cpu")
    assert not {"folds", "people", "predictions"} & set(submitted)
    packed = [sum(f"group_{name}_" in job[3] for job in jobs) for name in ("intake", "signals")]
    assert packed == [1, 1]


def test_one_cohorts_triage_does_not_submit_anothers_packed_jobs_again(slurm, tmp_path):
    """The small cohort is triaged while the large one's submissions are still waiting."""
    cohorts = {}
    for name, count in {"small": 1, "large": 9}.items():
        for number in range(count):
            sleeper = Sleeper(name, name, seed=number, hours=0.25, cycle_minutes=15)
            night = simulate_night(sleeper, ["C3"], 100, peripherals=False)
            write_signals(night.signals, night.rate, tmp_path / f"{name}{number}.edf")
        rows = "".join(f"n{n},s{n},{name}{n}.edf\n" for n in range(count))
        (tmp_path / f"{name}.csv").write_text(f"recording,subject,signals\n{rows}")
        cohorts[name] = {"samples": f"{name}.csv", "methods": ["yasa"]}
    (tmp_path / "large0.edf").write_text("This is no recording.")
    (tmp_path / "config.yaml").write_text(json.dumps({"cohorts": cohorts, "epochs": [30]}))
    packs = ["--group-components", "intake=3", "signals=3", "staging=3"]
    done = command("run", "features", "hypnograms", *ON_SLURM, *packs, "--directory", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "large: 8 of 9 recordings used" in done.stderr
    jobs = submissions()
    assert {state for _, state, *_ in jobs} == {"COMPLETED"}
    for name in ("intake", "signals", "staging"):
        assert sum(f"group_{name}_" in job[3] for job in jobs) == 1 + 3
