from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from methods.adaptive.planted_cohort import accuracy, blind, planted_night
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression

from hypnoflow.errors import InputError
from hypnoflow.methods.adaptive import trust
from hypnoflow.methods.adaptive.learners import Linear
from hypnoflow.methods.adaptive.nights import common_columns
from hypnoflow.methods.adaptive.settings import AdaptiveSettings
from hypnoflow.methods.adaptive.stager import Stager, start_margin
from hypnoflow.methods.adaptive.storage import load_stager, save_stager
from hypnoflow.methods.adaptive.training import fit_stager
from hypnoflow.stages import N1, N2, N3, R, W

BIASED = {"mistaken": {N3: N2}}


def fitted(nights, **settings):
    return fit_stager(nights, AdaptiveSettings(**settings), 0).stager


@pytest.fixture(scope="module")
def learned():
    return fitted([planted_night(seed, **BIASED) for seed in range(4)])


@pytest.mark.filterwarnings("ignore:'C' was deprecated")
def test_logistic_regression_equals_scikit_learns():
    night = planted_night(0, 1500, noise=2)
    values = night.features.to_numpy(np.float32)
    ours = softmax(Linear.fit(values, night.labels, 0.0, penalty=10).scores(values), axis=1)
    theirs = LogisticRegression(C=0.1).fit(values, night.labels).predict_proba(values)
    np.testing.assert_allclose(ours, theirs, atol=0.03)


def test_labels_mend_a_stage_that_the_start_gets_wrong(learned):
    new = planted_night(9, 400, **BIASED)
    assert accuracy(Stager(), new) < 0.85
    assert accuracy(learned, new) > 0.93


@pytest.mark.parametrize("flaw", ["shuffled", "two subjects", "few"])
def test_labels_that_prove_nothing_leave_the_stages_as_they_were(flaw):
    nights = [planted_night(seed, **BIASED) for seed in range(2 if flaw == "two subjects" else 4)]
    if flaw == "shuffled":
        nights = [replace(n, labels=np.random.default_rng(0).permutation(n.labels)) for n in nights]
    stager = fitted(nights, max_labels=40 if flaw == "few" else 280)
    new = planted_night(9, **BIASED)
    assert stager.linear is None
    assert accuracy(stager, new) == accuracy(Stager(), new)


def test_stages_that_the_scorer_passed_over_are_not_erased():
    nights, new = [planted_night(seed, 600, **BIASED) for seed in range(4)], planted_night(9, 600)
    some = [replace(n, labels=np.where(np.isin(n.labels, [W, N3]), n.labels, -1)) for n in nights]
    stager = fitted(some, max_labels=280)
    found = stager.probabilities(blind(new)).argmax(axis=1)
    assert np.mean(found[new.labels == R] == R) > 0.8


def test_a_stage_that_the_scorer_never_gives_is_unlearned():
    nights = [planted_night(seed, 300) for seed in range(4)]
    merged = [replace(n, labels=np.where(n.labels == N1, N2, n.labels)) for n in nights]
    found = fitted(merged, max_labels=280).probabilities(blind(planted_night(9, 600)))
    assert np.mean(found.argmax(axis=1) == N1) < 0.02


def test_labels_of_unsure_epochs_overrule_no_sure_start():
    nights = [planted_night(seed, **BIASED) for seed in range(5)]
    unsure = [replace(n, labels=np.where(start_margin(n) < 0.2, n.labels, -1)) for n in nights]
    stager, new = fitted(unsure), blind(planted_night(9, 400, **BIASED))
    moved = np.abs(stager.parts(new) - new.start).max(axis=(0, 2))
    assert moved[start_margin(new) < 0.15].mean() > 0.1
    assert moved[start_margin(new) > 0.3].max() < 1e-5


def test_adapting_without_labels_evens_out_the_starts_scattered_errors():
    nights, new = [blind(planted_night(seed, 600)) for seed in range(2)], planted_night(9, 600)
    stager = fitted(nights)
    assert stager.basis(new) == "adapted"
    assert accuracy(stager, new) > accuracy(Stager(), new) + 0.005
    assert fitted(nights, adapt=False).basis(new) == "pretrained"
    unlike = replace(
        new, features=new.features.iloc[:, ::-1].set_axis(new.features.columns, axis=1)
    )
    assert stager.basis(unlike) == stager.basis(planted_night(9, 60)) == "pretrained"


def test_a_night_with_other_leads_gets_the_pretrained_start(learned):
    new = planted_night(9, **BIASED)
    other = replace(new, features=new.features.rename(columns=lambda c: c.replace("C4", "O2")))
    assert learned.basis(other) == "pretrained"
    pd.testing.assert_frame_equal(learned.stage(blind(other)), Stager().stage(blind(new)))


def test_two_sites_leads_do_not_add_up_to_a_montage_that_nobody_has():
    night = planted_night(0)
    other = replace(night, features=night.features.rename(columns=lambda c: c.replace("C4", "C3")))
    assert common_columns([night, night, other, other]) == list(night.features)


@pytest.mark.parametrize("subjects", [1, 3])
def test_feature_tables_are_staged_from_labels_alone(subjects):
    nights = [planted_night(seed, 250, signals=False) for seed in range(subjects)]
    new = planted_night(9, signals=False)
    assert accuracy(fitted(nights), new) > 0.8
    assert fitted([blind(night) for night in nights]).basis(new) is None


def test_absolute_values_tell_a_night_without_deep_sleep():
    """The two kinds of night have the same z-scores."""

    def night(seed, stages):
        rng, stage = np.random.default_rng(seed), np.repeat(np.tile(stages, 4), 15).astype(np.int8)
        features = pd.DataFrame({"C4-M1:delta": stage * rng.normal(1, 0.05, len(stage))})
        base = planted_night(seed, len(stage), signals=False)
        return replace(base, features=features, labels=stage)

    stager = fitted([night(seed, [0, 3, 3, 3] if seed % 2 else [0, 2, 2, 2]) for seed in range(6)])
    assert accuracy(stager, night(8, [0, 2, 2, 2])) > 0.95
    assert accuracy(stager, night(9, [0, 3, 3, 3])) > 0.95


def test_a_planted_temperature_and_mixture_are_found():
    rng = np.random.default_rng(0)
    parts = softmax(rng.normal(0, 2, (4, 6000, 5)), axis=2)
    truth = 0.7 * parts[0] + 0.3 * parts[2]
    stage = (truth.cumsum(axis=1) < rng.random((6000, 1))).sum(axis=1)
    shares = trust.best_shares(trust.Evidence(parts, stage, stage), np.ones(4, bool))
    np.testing.assert_allclose(shares, [0.7, 0, 0.3, 0], atol=0.04)
    overconfident = softmax(2 * np.log(truth), axis=1)
    assert trust.best_sharpness(overconfident, stage) == pytest.approx(0.5, abs=0.04)


def test_a_saved_stager_gives_the_same_and_a_lost_part_is_noticed(learned, tmp_path):
    names, new = save_stager(learned, tmp_path), blind(planted_night(9))
    pd.testing.assert_frame_equal(load_stager(tmp_path, names).stage(new), learned.stage(new))
    (tmp_path / "trees-2.npz").unlink()
    with pytest.raises(InputError, match=r"trees-2.npz: it is missing or damaged"):
        load_stager(tmp_path, names)
