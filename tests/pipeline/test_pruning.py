import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake.io import expand

from hypnoflow.pipeline.pruning import CohortFolder
from hypnoflow.resources import ROOT

CURRENT = ["features/30s/a.parquet", "predictions/hmm", "qc/recordings.tsv"]
KEPT = [
    *("features/30s/a.parquet", "predictions/hmm/a.tsv", "qc/recordings.tsv"),
    *(
        "work/screen/a.npz",
        "work/yasa/0/1.parquet",
        "logs/yasa/1.log",
        "logs/predictions/svm_reduced.log",
    ),
]
OF_RECORDING = [
    *("features/30s/1.parquet", "predictions/hmm/1.tsv", "predictions/svm_reduced/1.tsv"),
    *("work/screen/1.npz", "logs/extract/30s/1.log"),
]
OF_METHOD = [
    *("predictions/svm_reduced/a.tsv", "models/svm/model.json", "models/svm/stager.npz"),
    *("few_label/to_score.tsv", "deep/robustness.tsv", "features/4s/a.parquet"),
]
USERS = [
    *("notes.txt", "features/30s/mine.parquet", "features/30s/1.xlsx", "predictions/mine/a.tsv"),
    *("predictions/hmm_by_hand/a.tsv", "predictions/svm_reduced/mean.tsv", "models/svm/notes.md"),
    *("few_label/scored.tsv", "work/screen/1.txt", "analysis/1.tsv"),
]


def fill(folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and path.name[0] != ".")
    return {path.relative_to(folder).as_posix() for path in found}


@pytest.fixture
def folder(tmp_path):
    """The results of the recordings a and 1."""
    folder = tmp_path / "results/c"
    fill(folder, [*KEPT, *OF_RECORDING, *OF_METHOD])
    outputs = (
        "predictions/hmm",
        "predictions/svm_reduced",
        "models/svm",
        "deep",
        "predictions/hmm_by_hand",
    )
    fill(folder, [f"{output}/.snakemake_timestamp" for output in outputs])
    fill(folder, USERS)
    return folder


def test_what_was_dropped_is_moved_aside_and_a_users_files_stay(folder):
    said = CohortFolder(folder, ["a"]).prune([folder / name for name in CURRENT])
    assert files(folder) == {*KEPT, *USERS}
    (aside,) = folder.parent.glob(".stale/c/*")
    assert files(aside) == {*OF_RECORDING, *OF_METHOD}
    assert str(aside) in said
    assert not (folder / "deep").exists()
    assert (folder / "models/svm/.snakemake_timestamp").stat().st_mtime < 2  # so it is made again
    assert CohortFolder(folder, ["a"]).prune([folder / name for name in CURRENT]) == ""


def test_a_run_of_one_target_moves_only_a_dropped_recordings_files(folder):
    CohortFolder(folder, ["a"]).prune()
    assert files(folder) == {*KEPT, *OF_METHOD, *USERS}


def test_a_run_that_asks_only_for_the_report_keeps_the_saved_models(folder, monkeypatch):
    monkeypatch.chdir(folder.parents[1])
    fill(folder, ["models/hmm/model.json"])
    outputs = {"all": ["models/hmm", "predictions/hmm"]}
    plan = SimpleNamespace(views=["30s"], recordings=["a"], outputs=outputs.get)
    rules = {"Path": Path, "expand": expand, "plan": lambda _: plan}
    rules["COHORTS"] = {"c": SimpleNamespace(samples=["a"])}
    for name in ("paths", "pruning"):  # without Snakemake's own blocks, these files are Python
        text = (ROOT / f"rules/common/{name}.smk").read_text()
        exec(re.sub(r"(?m)^\w+:\n(?:    .*\n)+", "", text), rules)
    rules["note_earlier_results"]()
    rules["tidy_results"]({"results/c/report.html", "results/c/predictions/hmm"})
    assert files(folder / "models") == {"hmm/model.json", "svm/notes.md"}


@pytest.mark.parametrize("killed", [False, True])
def test_a_users_file_outlives_the_job_that_empties_its_folder(folder, killed):
    run = CohortFolder(folder, ["a"])
    run.hold_users_files()
    for output in ("models/svm", "predictions/svm_reduced"):
        shutil.rmtree(folder / output)
    if killed:
        (run := CohortFolder(folder, ["a"])).hold_users_files()
    run.restore_users_files()
    assert files(folder / "models") == {"svm/notes.md"}
    assert files(folder / "predictions/svm_reduced") == {"mean.tsv"}
    assert (folder / "models/svm/notes.md").read_text() == "models/svm/notes.md"
    assert not (folder.parent / ".stale").exists()


def test_the_results_of_format_1_are_known_for_ours(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "format1/results", tmp_path / "results/c")
    CohortFolder(folder, ["new"]).prune([])
    assert files(folder) == set()
