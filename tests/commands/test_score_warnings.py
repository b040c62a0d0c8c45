"""`score` without a model, and the warnings that every model gives of an unusual recording."""

import shutil
import warnings
from dataclasses import replace

import mne
import numpy as np
import pytest
from kept import KEPT, write_recording
from recordings import write_edf

import hypnoflow
from hypnoflow import HypnoflowError
from hypnoflow.cli import main
from hypnoflow.io.results.arrays import load_arrays, save_arrays
from hypnoflow.io.results.tables import read_table
from hypnoflow.methods.adaptive.description import Scaling
from hypnoflow.pretrained.plausibility import doubt_of_table
from hypnoflow.simulate.cohort import Sleeper
from hypnoflow.simulate.night import simulate_night
from hypnoflow.stages import to_names


def scored(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = hypnoflow.score(*arguments, **options)
    return table, " ".join(str(warning.message) for warning in caught)


@pytest.fixture(scope="module")
def night():
    return simulate_night(Sleeper("a", "a", hours=1.5), ["C4"], 100, False, artefacts=False)


def test_a_night_is_staged_without_a_model_or_a_warning(night, tmp_path, capsys):
    path = write_edf(tmp_path / "a.edf", night.signals, 100)
    main(["score", str(path), "--out", str(tmp_path / "a.tsv"), "--age", "30", "--sex", "F"])
    assert not capsys.readouterr().err
    stages = read_table(tmp_path / "a.tsv")["stage"]
    assert (stages == to_names(night.stages)).mean() > 0.65
    assert scored(path, age=30, sex="female")[0]["stage"].tolist() == stages.tolist()


@pytest.mark.parametrize(
    ("label", "gain", "options", "words"),
    [
        ("Fpz-Cz", 1, {}, "not labelled as a central lead"),
        ("C4-M1", 1, {"age": 7}, "a child aged 7"),
        ("C4-M1", 4, {}, "as large as a child's"),
    ],
)
def test_other_leads_and_children_are_warned_of(night, tmp_path, label, gain, options, words):
    path = write_edf(tmp_path / "a.edf", {label: gain * night.signals["EEG C4"]}, 100, limit=3000)
    assert words in scored(path, **options)[1]


@pytest.mark.parametrize("method", ["few_label", "eegnet", "fsdm", None])
def test_every_model_warns_of_a_recording_without_sleep(method, tmp_path):
    _, said = scored(write_recording(tmp_path / "a.edf"), method and KEPT / "models" / method)
    assert "a.edf: It is unlike the nights that the model learned from: 100% of it looks" in said


@pytest.mark.parametrize(
    ("old", "new", "lacks"),
    [("F4-M1", "O2-M1", False), ("EOG1-M2", "EOG2", False), ("F4-M1", "P4-M1", True)],
)
def test_a_model_gets_its_own_leads_if_the_night_has_them(old, new, lacks, tmp_path):
    model = shutil.copytree(KEPT.with_name("format2") / "models/adaptive", tmp_path / "model")
    scaling = load_arrays(Scaling, model / "scaling.npz")
    columns = np.char.replace(scaling.columns, old, new)
    assert (columns != scaling.columns).any()
    save_arrays(replace(scaling, columns=columns), model / "scaling.npz")
    said = scored(write_recording(tmp_path / "a.edf"), model)[1]
    assert ("only the pretrained stages" in said) == (f"It lacks {new}" in said) == lacks


def test_a_night_is_not_judged_by_a_lead_that_comes_loose(night, tmp_path):
    signal = night.signals["EEG C4"]
    loose = np.where(np.arange(len(signal)) < 0.3 * len(signal), np.roll(signal, 777), 0)
    said = scored(write_edf(tmp_path / "a.edf", {"C4-M1": loose, "F4-M1": signal}, 100))[1]
    assert "unlike" not in said
    assert "It is staged on F4-M1, which is not" in said


def test_a_feature_table_without_lasting_stages_is_doubted():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(400, 8))
    assert "lasting stages" in doubt_of_table(values)
    assert not doubt_of_table(values + rng.normal(size=(10, 8)).repeat(40, axis=0))


@pytest.mark.parametrize("person", [{"age": -1}, {"age": np.nan}, {"age": "7"}, {"sex": "x"}])
def test_an_impossible_person_is_refused(person):
    with pytest.raises(HypnoflowError, match="Give"):
        hypnoflow.score("absent.edf", **person)


@pytest.mark.parametrize("name", ["ucddb018", "ucddb022", "dynamo"])
def test_no_real_night_is_called_unlike_a_night(real_data, name):
    assert "unlike" not in scored(real_data / f"raw-nights/{name}.edf")[1]


def test_real_wake_is_mostly_called_wake_and_is_warned_of(real_data):
    raw = mne.io.read_raw_edf(real_data / "raw-nights/ucddb018.edf", verbose="error")
    table, said = scored(raw.crop(0, 95 * 60))
    assert "of it looks like wake" in said
    assert (table["stage"] == "W").mean() > 0.85
