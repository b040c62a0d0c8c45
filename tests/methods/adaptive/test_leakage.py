"""A fold of the adaptive stager, run again after changing what it must not see."""

from dataclasses import replace

import numpy as np
import pytest
from methods.adaptive.planted_cohort import planted_night

from hypnoflow.cohort.cohort import Cohort, Entry
from hypnoflow.errors import HypnoflowError
from hypnoflow.io.hypnogram import Hypnogram
from hypnoflow.io.results.arrays import save_arrays
from hypnoflow.io.results.json_files import read_json
from hypnoflow.io.results.tables import read_table
from hypnoflow.methods.adaptive.jobs import Study, adaptive_fold
from hypnoflow.methods.adaptive.settings import AdaptiveSettings
from hypnoflow.pretrained.features import FEATURES
from hypnoflow.pretrained.staging import Pretrained
from hypnoflow.stages import N2, N3, R

FOLDS = {"a": 1, "b": 1, "c": 2, "d": 2, "e": 2, "f": 2, "unscored": 0}
EPOCHS = 300
QUICK = AdaptiveSettings(adapt=False, max_labels=290)


def write_night(path, seed):
    night = planted_night(seed, EPOCHS, mistaken={N3: N2})
    features = np.exp(np.tile(night.features.to_numpy(np.float32), 4)[None, :, : len(FEATURES)])
    leads = np.array(["C4-M1"]), np.array(["eeg"])
    save_arrays(Pretrained(night.onset, *leads, features, night.start, night.start), path)
    return Hypnogram(night.onset, np.full(EPOCHS, 30.0), night.labels)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, entries, files = tmp_path_factory.mktemp("cohort"), [], {}
    for seed, name in enumerate([*FOLDS, "other"]):
        files[name] = folder / f"{name}.npz"
        scoring = write_night(files[name], seed)
        scoring = None if name == "unscored" else scoring
        entries.append(Entry(name, name, scoring, (0, 30 * EPOCHS), 0, 30 * EPOCHS))
    cohort = Cohort(folder, ["C4-M1"], entries[:-1], off_montage=entries[-1:])
    return Study(cohort, FOLDS, files, {}, AdaptiveSettings(max_labels=290), 0)


def run(study, folder, fold="1"):
    adaptive_fold(study, fold, folder)
    return read_table(folder / "predictions.parquet").set_index("recording")


@pytest.fixture(scope="module")
def before(study, tmp_path_factory):
    predictions = run(study, folder := tmp_path_factory.mktemp("fold"))
    assert read_json(folder / "fit.json")["bases"] == {"a": "labels", "b": "labels"}
    return predictions


@pytest.mark.parametrize(
    ("changed", "same"), [("a", True), ("c", False)], ids=["held out", "training"]
)
def test_only_training_labels_shape_the_predictions(study, before, tmp_path, changed, same):
    entries = [
        replace(e, hypnogram=replace(e.hypnogram, stage=(e.hypnogram.stage + 2) % 5))
        if e.subject == changed
        else e
        for e in study.cohort.entries
    ]
    relabelled = replace(study, cohort=replace(study.cohort, entries=entries))
    assert run(relabelled, tmp_path).equals(before) == same
    with_sheet = replace(study, sheet={changed: dict.fromkeys(range(0, 3000, 30), R)})
    assert run(with_sheet, tmp_path).equals(before) == same


@pytest.mark.parametrize(("changed", "same"), [("a", True), ("unscored", False)])
def test_held_out_signals_shape_nothing_that_is_fitted(study, before, tmp_path, changed, same):
    write_night(tmp_path / "new.npz", seed=99)
    after = run(
        replace(study, pretrained=study.pretrained | {changed: tmp_path / "new.npz"}), tmp_path
    )
    assert after.loc["b"].equals(before.loc["b"]) == same


def test_the_pooled_fit_keeps_the_sheets_stages_and_stages_a_night_without_the_montage(
    study, tmp_path
):
    found = run(replace(study, sheet={"unscored": {60.0: R}}), tmp_path, "all")
    assert read_json(tmp_path / "fit.json")["bases"] == {
        "unscored": "labels",
        "other": "pretrained",
    }
    assert found.loc["unscored", "stage"].tolist()[:4] == ["W", "W", "R", "W"]
    with pytest.raises(HypnoflowError, match="onset of 75 s in unscored"):
        run(replace(study, sheet={"unscored": {75.0: R}}), tmp_path, "all")


def test_a_share_of_the_labels_is_drawn(study, tmp_path):
    run(replace(study, settings=AdaptiveSettings(label_share=0.02)), tmp_path)
    assert 12 <= read_json(tmp_path / "fit.json")["fit"]["labels"] <= 36


def with_one_scored_subject(study):
    """The others' stages are in the sheet."""
    first, *others = study.cohort.entries[:4]
    sheet = {e.recording: dict(zip(e.grid, e.manual(e.grid), strict=True)) for e in others}
    entries = [first, *(replace(entry, hypnogram=None) for entry in others)]
    cohort = replace(study.cohort, entries=entries, off_montage=[])
    return replace(study, cohort=cohort, folds={}, sheet=sheet, settings=QUICK)


def test_the_only_scored_subject_is_staged_from_the_labels_of_others(study, tmp_path):
    study = with_one_scored_subject(study)
    found = run(study, tmp_path, "all")
    assert read_json(tmp_path / "fit.json")["bases"]["a"] == "labels"
    relabelled = replace(study, sheet=study.sheet | {"a": dict.fromkeys(range(0, 3000, 30), R)})
    assert run(relabelled, tmp_path, "all").loc["a"].equals(found.loc["a"])


def test_a_scored_night_without_the_montage_costs_its_subject_nothing(study, tmp_path):
    off_montage = [replace(study.cohort.off_montage[0], subject="unscored")]
    run(replace(study, cohort=replace(study.cohort, off_montage=off_montage)), tmp_path, "all")
    assert read_json(tmp_path / "fit.json")["bases"]["unscored"] == "labels"
