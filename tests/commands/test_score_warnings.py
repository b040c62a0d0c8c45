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
        ("Fpz-Cz", 1, {}, "knows only central leads"),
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


@pytest.mark.parametrize(("lead", "words"), [("O2-M1", "better leads than"), ("P4-M1", "It lacks")])
def test_a_models_lead_is_called_lacking_only_if_it_is(lead, words, tmp_path):
    model = shutil.copytree(KEPT.with_name("format2") / "models/adaptive", tmp_path / "model")
    scaling = load_arrays(Scaling, model / "scaling.npz")
    columns = np.char.replace(scaling.columns, "F4-M1", lead)
    save_arrays(replace(scaling, columns=columns), model / "scaling.npz")
    assert words in scored(write_recording(tmp_path / "a.edf"), model)[1]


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
