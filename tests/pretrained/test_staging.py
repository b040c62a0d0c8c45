"""The pretrained stager against YASA itself, and on awkward recordings."""

import warnings

import mne
import numpy as np
import pytest
from recordings import noise, write_edf

from hypnoflow.io.recording.open import open_recording
from hypnoflow.pretrained.classifier import training_percentiles
from hypnoflow.pretrained.context import WHOLE_NIGHT, lead_inputs, readings
from hypnoflow.pretrained.features import FEATURES
from hypnoflow.pretrained.leads import find_leads
from hypnoflow.pretrained.reading import read_features
from hypnoflow.pretrained.staging import Person, stage_features, stage_pretrained
from hypnoflow.settings.inputs import ChannelSettings
from hypnoflow.settings.signals import QualitySettings
from hypnoflow.signals.screening import screen
from hypnoflow.simulate.cohort import Sleeper
from hypnoflow.simulate.night import simulate_night
from hypnoflow.stages import epoch_grid


def screened(path, signals, rate=100, limit=1000.0):
    recording = open_recording(write_edf(path, signals, rate, limit=limit))
    return screen(recording, ChannelSettings(), QualitySettings())


def staged(recording, person=None, onset=None):
    onset = epoch_grid(0, recording.recording.end_s) if onset is None else onset
    return stage_pretrained(recording, onset, onset >= 0, person or Person())


@pytest.fixture(scope="module")
def signals():
    sleeper = Sleeper("a", "a", hours=0.5, cycle_minutes=25)
    found = simulate_night(sleeper, ["C4"], 100, artefacts=False).signals
    eog, chin = (next(x for name, x in found.items() if part in name) for part in ("EOG", "Chin"))
    return {"C4-M1": found["EEG C4"], "E1-M2": eog, "Chin": chin}


def test_features_and_probabilities_equal_yasas(signals, tmp_path, monkeypatch):
    import yasa

    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)  # compiling takes longer than 16 epochs
    signals = {label: signal[12_000:60_000] for label, signal in signals.items()}
    ours = staged(screened(tmp_path / "a.edf", signals), Person(61, "M"))
    raw = mne.io.read_raw_edf(tmp_path / "a.edf", verbose="error")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its classifiers were saved by an older scikit-learn
        theirs = yasa.SleepStaging(
            raw, "C4-M1", eog_name="E1-M2", emg_name="Chin", metadata={"age": 61, "male": True}
        )
        probabilities = theirs.predict().proba[["WAKE", "N1", "N2", "N3", "REM"]]
    expected = theirs.get_features()
    found = {}
    for kind, features in zip(ours.kinds, ours.features, strict=True):
        found |= lead_inputs(kind, features)
    assert set(expected) - set(found) == {"age", "male", "time_hour", "time_norm"}
    for name, values in found.items():
        # The filtered signal's first and last sample are zero but for rounding, and may cross.
        slack = 0.2 if "nzc" in name else 0.01
        np.testing.assert_allclose(values, expected[name], 1e-3, slack * values.std(), err_msg=name)
    np.testing.assert_allclose(ours.plain, probabilities, atol=0.02)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("EEG", "EEG"),
        ("Fpz-Cz Pz-Oz EOG", "Pz-Oz Fpz-Cz EOG"),
        ("O2-M1 F4-M1 C4-M1 E1-M2 Chin", "C4-M1 F4-M1 O2-M1 EOG1 Chin"),
        ("O1 O2 F3 F4 C3 C4 M1 M2 E1", "C4-M1 C3-M2 F4-M1 F3-M2 EOG1-M2"),
        ("F4-C4 C4-P4 P4-O2 C4-A1", "C4-M1 F4-M1 P4-M1"),
        ("O1-M2", "O1-M2"),
    ],
)
def test_the_leads_nearest_to_what_yasa_knows_come_first(labels, expected, tmp_path):
    traces = screened(tmp_path / "a.edf", noise(labels.split(), rate=100)).traces
    assert [lead.name for lead in find_leads(traces)] == expected.split()


def test_epochs_that_straddle_blocks_are_whole_and_a_last_odd_second_is_left_out(tmp_path):
    signal = noise(["C4-M1"], 1217, 100)["C4-M1"] * np.linspace(1, 3, 121_700)
    shifted = staged(
        screened(tmp_path / "a.edf", {"C4-M1": signal}), onset=17 + 30.0 * np.arange(40)
    )
    cut = staged(screened(tmp_path / "b.edf", {"C4-M1": signal[1700:]}))
    assert shifted.staged.tolist() == [True] * 39 + [False]
    np.testing.assert_allclose(shifted.features[0, 1:-1], cut.features[0, 1:-1], 0.02, 0.01)


def test_a_lead_that_drops_out_leaves_its_epochs_to_the_others(signals, tmp_path):
    recording = screened(tmp_path / "a.edf", signals)
    onset = epoch_grid(0, 1800)
    eeg, _, chin = read_features(recording, find_leads(recording.traces), onset, onset >= 0)
    lost = np.where(onset[:, None] < 600, np.nan, [eeg, chin])

    def averaged(leads, kinds, features):
        return stage_features(onset, *map(np.array, (leads, kinds, features)), Person()).averaged

    alone = averaged(["C3-M2"], ["eeg"], [eeg])
    for others in (
        averaged(["C4-M1", "C3-M2"], ["eeg", "eeg"], [lost[0], eeg]),
        averaged(["C3-M2", "Chin"], ["eeg", "emg"], [eeg, lost[1]]),
    ):
        np.testing.assert_allclose(others[:20], alone[:20], atol=1e-5)
        assert np.abs(others[20:] - alone[20:]).max() > 0.01


@pytest.mark.parametrize(("lead", "kind", "at"), [("C4-M1", "eeg", 0), ("Chin", "emg", 2)])
def test_a_lead_that_is_good_for_a_stretch_has_little_say(signals, tmp_path, lead, kind, at):
    recording, onset = screened(tmp_path / "a.edf", signals), epoch_grid(0, 1800)
    features = read_features(recording, find_leads(recording.traces), onset, onset >= 0)
    features, onset = features.repeat(10, axis=1), epoch_grid(0, 18_000)
    brief = np.where(abs(onset[:, None] - 7000) < 2000, features[at], np.nan)
    both, alone = (
        stage_features(onset, *map(np.array, given), Person())
        for given in (
            ([lead, "F4-M1"], [kind, "eeg"], [brief, features[0]]),
            (["F4-M1"], ["eeg"], [features[0]]),
        )
    )
    np.testing.assert_allclose(both.averaged, alone.averaged, atol=0.04)
    assert np.isfinite(both.plain).all()
    assert (both.eeg_leads[0], both.unlike_a_night) == ("F4-M1", alone.unlike_a_night)


@pytest.mark.parametrize(
    ("labels", "loose", "expected"),
    [
        ("C4-M1 C3-M2 F4-M1 F3-M2 O2-M1", "C4-M1", "C3-M2 F4-M1 F3-M2 O2-M1"),
        ("C4 F4 M1 M2", "M1", "C4-M2 F4-M2"),
    ],
)
def test_leads_that_last_are_chosen_before_a_loose_one(labels, loose, expected, tmp_path):
    signals = noise(labels.split(), 600, 100)
    signals[loose][24_000:] = 0
    assert staged(screened(tmp_path / "a.edf", signals)).eeg_leads == expected.split()


def spread_by_epoch(path, signal):
    recording = screened(path, {"C4-M1": signal}, limit=10_000.0)
    onset = epoch_grid(0, recording.recording.end_s)
    features = read_features(recording, find_leads(recording.traces), onset, onset >= 0)
    return features[0, :, FEATURES.index("std")], recording.bad[0]


@pytest.mark.parametrize(
    ("stop_s", "kept", "added"), [(180, 0, 0), (360, 1, 1500), (360, 1, -9000)]
)
def test_a_dropout_or_step_does_not_ring_into_other_epochs(tmp_path, stop_s, kept, added):
    signal = noise(["C4-M1"], 360, 100)["C4-M1"] + 8000
    clean, _ = spread_by_epoch(tmp_path / "a.edf", signal)
    span = slice(12_010, 100 * stop_s)
    signal[span] = kept * signal[span] + added
    found, _ = spread_by_epoch(tmp_path / "b.edf", signal)
    np.testing.assert_allclose(found[[3, 6]], clean[[3, 6]], rtol=0.03)


def test_a_movement_that_counts_as_a_fault_stays_in_as_evidence_of_wake(tmp_path):
    signal = noise(["C4-M1"], 360, 100)["C4-M1"] + 8000
    signal[13_000:13_400] += 1200 * np.sin(2 * np.pi * np.arange(400) / 100)
    found, bad = spread_by_epoch(tmp_path / "a.edf", signal)
    assert bad[65:67].all()
    assert found[4] > 10 * found[3]


def test_the_classifiers_thresholds_give_typical_values_of_sleep_eeg():
    low, median, high = training_percentiles("eeg")
    assert (low < median).all()
    assert (median < high).all()
    assert 10 < median[FEATURES.index("std")] < 30
    bands = slice(FEATURES.index("sdelta"), FEATURES.index("beta") + 1)
    assert median[bands].sum() == pytest.approx(0.9, abs=0.1)


@pytest.mark.parametrize("epochs", [4, 60, 400, 600, 3000])
def test_only_a_short_recording_is_read_as_an_excerpt(epochs):
    weights = readings(epochs)
    assert sum(weights.values()) == pytest.approx(1)
    assert (list(weights) == [WHOLE_NIGHT]) == (epochs >= 600)
