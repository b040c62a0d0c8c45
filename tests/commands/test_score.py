"""Saved models on awkward recordings: every doubt is a warning, and every dead end an error."""

import json
import shutil

import mne
import numpy as np
import pandas as pd
import pytest
from kept import KEPT, write_recording

import hypnoflow
from hypnoflow import HypnoflowError
from hypnoflow.cli import main
from hypnoflow.cohort.saved import Scored
from hypnoflow.commands.score import write_outputs
from hypnoflow.io.results.predictions import prediction_table
from hypnoflow.settings.signals import PAPER_QUALITY

MODELS = KEPT / "models"
AS_KEPT = {"quality": PAPER_QUALITY}  # the settings of those models


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return write_recording(tmp_path_factory.mktemp("apply") / "night.edf")


@pytest.fixture
def raw(recording):
    return mne.io.read_raw_edf(recording, verbose="error")


def flat(path, **spans):
    def change(signals):
        for label, (first, last) in spans.items():
            signals[label][100 * first : 100 * last] = 0

    return write_recording(path, change)


@pytest.mark.parametrize("method", ["hmm", "eegnet", "fsdm", "microsleep"])
@pytest.mark.parametrize("lights", [(300, 100), (9000, None)])
def test_lights_that_leave_nothing_are_refused(method, lights, recording):
    with pytest.raises(HypnoflowError, match=r"night.edf: .*no usable signal.*lights"):
        hypnoflow.score(recording, MODELS / method, lights_off=lights[0], lights_on=lights[1])


def test_the_command_warns_of_a_cut_file_and_of_an_unknown_label(recording, tmp_path, capsys):
    content = recording.read_bytes()
    (cut := tmp_path / "cut.edf").write_bytes(content[: len(content) * 2 // 3])
    options = ["--model", str(MODELS / "svm"), "--out", str(tmp_path / "a.tsv")]
    main(["score", str(cut), *options, "--unit", "nope", "mV", "--unit", "*", "uV"])
    first, second, *_ = capsys.readouterr().err.splitlines()
    assert "no channel 'nope'" in first
    assert "cut.edf: The header claims 600 data records" in second


@pytest.mark.parametrize("out", [".", "new/", "a.csv", "a.edf", "{recording}/a.tsv"])
def test_a_bad_name_for_the_table_is_refused_at_once(out, recording, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="--out"):
        main(["score", "absent.edf", "--model", "none", "--out", out.format(recording=recording)])
    assert not list(tmp_path.iterdir())


def test_the_picture_shows_rows_that_a_table_lacks_as_a_gap(tmp_path):
    kept = np.arange(40) // 10 != 1
    table = prediction_table(7.5 + 30 * np.arange(40), kept, np.eye(5)[np.arange(30) // 6])
    for name, rows in {"masked": table, "lacking": table[kept]}.items():
        write_outputs(Scored(rows, None, "real"), "a", {"picture": tmp_path / f"{name}.png"})
    assert (tmp_path / "lacking.png").read_bytes() == (tmp_path / "masked.png").read_bytes()


def test_mnes_bad_annotations_mask_their_channels(raw):
    marks = mne.Annotations(
        [90, 300, 0], [60, 30, 600], ["BAD_movement", "bad", "lights"], ch_names=[[], ["Chin"], []]
    )
    table = hypnoflow.extract_features(raw.set_annotations(marks).crop(30), config=AS_KEPT)
    table = table.set_index("onset")
    for channel, onsets in {"C3": [60, 90], "Chin": [60, 90, 270]}.items():
        masked = table.filter(like=f"{channel}:").isna().all(axis=1)
        assert list(table.index[masked]) == onsets


def test_features_for_a_model_ignore_leads_that_its_cohort_lacked(recording, tmp_path):
    more = write_recording(tmp_path / "a.edf", lambda own: own.update(Pz=own["O1"][::-1] * 3))
    plain = hypnoflow.extract_features(recording, config=AS_KEPT)
    pd.testing.assert_frame_equal(hypnoflow.extract_features(more, model=MODELS / "hmm"), plain)
    assert not hypnoflow.extract_features(more, config=AS_KEPT)[list(plain)].equals(plain)
    with pytest.raises(HypnoflowError, match="its own settings"):
        hypnoflow.extract_features(more, 4, model=MODELS / "hmm")


def test_states_come_from_features_alone_and_empty_ones_are_named(recording):
    table = hypnoflow.extract_features(recording, 4, config=AS_KEPT)
    config = {"hmm": {"states": 2, "starts": 1}}
    pd.testing.assert_frame_equal(
        hypnoflow.find_states(table.assign(stage=table.index % 5, who="a"), config=config),
        hypnoflow.find_states(table, config=config),
    )
    table = hypnoflow.extract_features(recording, config=AS_KEPT)
    table[list(table.filter(like="C3:"))] = np.nan
    with pytest.warns(UserWarning, match="lacks C3,"):
        hypnoflow.find_states(table, MODELS / "hmm")


@pytest.mark.parametrize(
    "call",
    [
        lambda: hypnoflow.to_yasa(pd.DataFrame({"stage": ["W"]})),
        lambda: hypnoflow.find_states(pd.DataFrame({"onset": [0, 30], "stage": [1, 2]})),
        lambda: hypnoflow.extract_features("a.edf", config="config.yaml"),
    ],
)
def test_a_wrong_argument_says_what_to_pass(call):
    with pytest.raises(HypnoflowError, match=r"Pass what|takes a dict"):
        call()


def test_a_model_that_was_copied_in_part_is_refused(recording, tmp_path):
    models = shutil.copytree(MODELS, tmp_path / "models")
    shutil.rmtree(models / "fsdm/belt")
    about = json.loads((models / "hmm/model.json").read_text())
    del about["montage"]
    (models / "hmm/model.json").write_text(json.dumps(about))
    for folder, words in {
        "fsdm": "network belt is missing",
        "fsdm/prior": "the folder above",
        "hmm": "lacks `montage`",
    }.items():
        with pytest.raises(HypnoflowError, match=words):
            hypnoflow.score(recording, models / folder)


def test_a_detector_turns_to_the_other_side_and_says_what_it_could_not_search(tmp_path):
    with pytest.warns(UserWarning, match="searched on O2-M1"):
        found = hypnoflow.score(flat(tmp_path / "a.edf", O1=(0, 450)), MODELS / "microsleep")
    assert found["onset"].min() < 200
    with pytest.warns(UserWarning, match="Only 5.% of it"):
        hypnoflow.score(flat(tmp_path / "b.edf", E1=(0, 280)), MODELS / "microsleep")
    with pytest.raises(HypnoflowError, match="usable together for only 0 s"):
        hypnoflow.score(flat(tmp_path / "c.edf", E1=(0, 300), E2=(300, 600)), MODELS / "microsleep")


@pytest.mark.parametrize(
    ("folder", "remedy"),
    [("models", "in it: eegnet, few_label"), ("", "models/eegnet"), ("none", "Name a folder of")],
)
def test_a_folder_that_is_no_model_gets_a_pointer_to_one(folder, remedy, recording):
    with pytest.raises(hypnoflow.HypnoflowError, match=f"it is not a model.*{remedy}"):
        hypnoflow.score(recording, KEPT / folder)
