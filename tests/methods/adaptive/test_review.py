"""Sleep-onset REM periods, and the sheet of least sure stretches."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hypnoflow.errors import InputError
from hypnoflow.io.results.tables import write_table
from hypnoflow.io.tabular.label_sheet import read_labels
from hypnoflow.methods.adaptive.record import ADAPTIVE
from hypnoflow.methods.adaptive.review import review_sheet, sureness
from hypnoflow.methods.adaptive.sleep_onset import doubt_early_rem
from hypnoflow.settings.cohort import CohortSettings
from hypnoflow.stages import N1, N2, R, W


def night_of(*bouts):
    """Each bout is a stage, its epochs and its probability. N1, or else wake, has the rest."""
    rows = []
    for stage, epochs, probability in bouts:
        row = np.zeros(5, np.float32)
        row[[stage, W if stage == N1 else N1]] = probability, 1 - probability
        rows += [row] * epochs
    return np.array(rows)


@pytest.mark.parametrize(
    ("before", "bout", "kept"),
    [
        (0, (R, 4, 0.6), False),
        (10, (R, 2, 0.9), False),
        (0, (R, 12, 0.9), True),
        (10, (R, 30, 0.6), True),
        (40, (R, 2, 0.55), True),
    ],
)
def test_early_rem_needs_evidence_and_later_rem_does_not(before, bout, kept):
    night = night_of((W, 20, 0.9), (N2, before, 0.9), bout, (N2, 700, 0.9))
    stage = doubt_early_rem(night, 30.0 * np.arange(len(night))).argmax(axis=1)
    assert (stage == R).sum() == (bout[1] if kept else 0)
    assert (stage == N2).sum() == before + 700


@given(st.integers(0, 1000))
def test_only_epochs_of_rem_change_and_they_stay_probabilities(seed):
    night = np.random.default_rng(seed).dirichlet(np.full(5, 0.4), 50).astype(np.float32)
    found = doubt_early_rem(night, 30.0 * np.arange(50))
    np.testing.assert_allclose(found.sum(axis=1), 1, atol=1e-5)
    others = night.argmax(axis=1) != R
    np.testing.assert_allclose(found[others], night[others], atol=1e-5)


def sure_but_for(**dips):
    nights = {}
    for name, spans in dips.items():
        best = np.full(200, 0.9)
        for first, value in spans.items():
            best[first : first + 3] = value
        nights[name] = sureness(30.0 * np.arange(200), np.c_[best, 0.3 * (1 - best)])
    return nights


def test_the_sheet_takes_the_least_sure_stretch_of_each_night_first():
    nights = sure_but_for(a={10: 0.3, 16: 0.35, 100: 0.4, 150: np.nan}, b={0: 1.0, 50: 0.6})
    firsts = review_sheet(nights, 3).groupby("stretch")[["recording", "epoch"]].first()
    assert firsts.to_numpy().tolist() == [["a", 11], ["b", 51], ["a", 101]]
    everything = review_sheet(nights, 1000)
    assert everything["confidence"].between(0.3, 0.6).all()
    assert not everything.duplicated(["recording", "onset"]).any()


def test_a_filled_sheet_is_read_back_and_never_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sheet, path = review_sheet(sure_but_for(a={10: 0.3}), 1), "results/c/adaptive/to_review.tsv"

    def check(labels):
        ADAPTIVE.check("c", {"c": CohortSettings(samples="", labels=labels)}, {})

    write_table(sheet, path)
    check(None)
    for copy in (path, "filled.tsv"):
        write_table(sheet.assign(stage="N1"), copy)
    assert read_labels(path) == {"a": dict.fromkeys([300, 330, 360], N1)}
    check("filled.tsv")
    for labels in (None, path):
        with pytest.raises(InputError, match="has been filled in"):
            check(labels)


@pytest.mark.parametrize("origin", [0, 7.996, 12.3])
def test_rem_at_just_15_minutes_is_doubted_wherever_the_epochs_start(origin):
    for awake in range(0, 40, 2):
        night = night_of((W, awake, 0.9), (N2, 30, 0.9), (R, 1, 0.6), (N2, 700, 0.9))
        found = doubt_early_rem(night, origin + 30.0 * np.arange(len(night)))
        assert R not in found.argmax(axis=1)
