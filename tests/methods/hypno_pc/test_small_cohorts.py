"""The jobs from feature tables to saved models, on cohorts that are drawn from a known HMM."""

import numpy as np
import pandas as pd
import pytest
from chains import planted_nights

import hypnoflow
from hypnoflow.cohort.cohort import Cohort, Entry
from hypnoflow.errors import InputError
from hypnoflow.io.hypnogram import Hypnogram
from hypnoflow.io.results.tables import read_table, write_table
from hypnoflow.methods.hypno_pc.decompose_jobs import decompose, write_moments
from hypnoflow.methods.hypno_pc.few_label_jobs import few_label_fold
from hypnoflow.methods.hypno_pc.hmm_jobs import hmm_fold, load_hmm
from hypnoflow.methods.hypno_pc.saved import SavedComponents
from hypnoflow.methods.hypno_pc.saving import save_model
from hypnoflow.methods.hypno_pc.settings import ComponentSettings, FewLabelSettings, HmmSettings
from hypnoflow.methods.hypno_pc.state_tables import automatic_stages, describe_states
from hypnoflow.settings.signals import CleaningSettings
from hypnoflow.stages import UNSCORED, to_names

COLUMNS = ["C3:rel_low_delta", "C3:a", "C3:b"]
QUICK = HmmSettings(states=4, starts=1, moves=0)


def table_of(night):
    return pd.DataFrame(night.values, columns=COLUMNS).assign(onset=night.onset)


def cohort_of(nights, folder, scored=True):
    entries = []
    for night in nights:
        write_table(table_of(night), folder / f"features/30s/{night.recording}.parquet")
        hypnogram = Hypnogram(night.onset, np.full(len(night.onset), 30.0), night.manual)
        end = night.onset[-1] + 30
        entries.append(
            Entry(night.recording, night.subject, hypnogram if scored else None, (0, end), 0, end)
        )
    return Cohort(folder, ["C3"], entries)


def fit(cohort, fold, settings=QUICK, standardise="night"):
    """The first subject is fold 1. Gives the arguments that the fold's other jobs share."""
    work, cleaning = cohort.folder, CleaningSettings(standardise=standardise)
    folds = {entry.subject: 2 if at else 1 for at, entry in enumerate(cohort.entries)}
    write_moments(cohort, "30s", folds, 0.5, cleaning, work / "moments")
    projected = decompose(cohort, "30s", work / "moments", folds, fold, ComponentSettings())
    (work / "scores").mkdir()
    projected.save(work / "scores")
    hmm_fold(projected, folds, fold, settings, 0, {s: work / s for s in ("ica", "pca")})
    return projected, folds, fold


def saved(work, stager, parts, standardise="night", space="ica"):
    description = dict.fromkeys(["positions", "montage", "channels", "eeg", "own_average"])
    description |= {"stager": stager, "space": space, "recipe": "extended", "data": "simulated"}
    description |= {"from_signals": False, "quality": {}, "preprocess": {}, "features": {}}
    description["cleaning"] = {"clip": 5, "standardise": standardise}
    folder = work / "models" / f"{stager}_{space}"
    folder.mkdir(parents=True)
    save_model([work / part for part in ("scores", *parts)], description, folder)
    return SavedComponents.load(folder)


def describe(cohort, projected, hypnograms=None):
    fits = {space: cohort.folder / space for space in ("ica", "pca")}
    automatic = automatic_stages(cohort, projected.nights, hypnograms)
    features = projected.features(cohort, "30s", projected.norms)
    describe_states(projected, features, fits, automatic, cohort.folder / "states")
    return lambda name: read_table(cohort.folder / "states/pca" / name)


@pytest.mark.parametrize("standardise", ["night", "cohort"])
def test_saved_models_of_either_space_repeat_the_held_out_predictions(tmp_path, standardise):
    nights = planted_nights(11, 120)
    cohort = cohort_of(nights, tmp_path)
    projected, folds, fold = fit(cohort, "1", standardise=standardise)
    model, few = load_hmm(tmp_path / "ica"), FewLabelSettings(share=0.2)
    few_label_fold(cohort, projected, model, "ica", folds, fold, few, 0, {}, tmp_path / "few")
    assert (tmp_path / "few/stager_norms.npz").exists() == (standardise == "night")
    table = table_of(nights[0])
    for stager, parts in (("hmm", ["ica"]), ("hmm", ["pca"]), ("few_label", ["ica", "few"])):
        stored = saved(tmp_path, stager, parts, standardise, space=parts[0])
        staged = stored.stage(stored.epochs(table, np.ones(120, bool), "table"), table)
        expected = read_table(tmp_path / parts[-1] / "predictions.parquet")
        pd.testing.assert_frame_equal(staged, expected[staged.columns], atol=1e-3)
        assert np.mean(staged["stage"] == to_names(nights[0].manual)) > 0.8


def test_few_label_spends_its_budget_on_the_scored_part_of_partly_scored_nights(tmp_path, caplog):
    nights = planted_nights(4, 400)
    for night in nights[1:]:
        night.manual[40:] = UNSCORED
    cohort = cohort_of(nights, tmp_path)
    projected, folds, fold = fit(cohort, "1")
    model, few = load_hmm(tmp_path / "ica"), FewLabelSettings(share=0.02)
    with caplog.at_level("INFO"):
        few_label_fold(cohort, projected, model, "ica", folds, fold, few, 0, {}, tmp_path / "few")
    used = read_table(tmp_path / "few/curve.parquet")["used"].max()
    assert 20 <= used <= 24
    assert f"Learned from {used} labels" in caplog.text


def test_cohort_wide_z_scores_keep_a_difference_between_people_that_night_wise_ones_erase(tmp_path):
    nights = planted_nights(4, 200)
    nights[0] = nights[0].with_values(nights[0].values + np.array([6, 0, 0]))
    offsets = {}
    for scope in ("night", "cohort"):
        projected = fit(cohort_of(nights, tmp_path / scope), "1", standardise=scope)[0]
        offsets[scope] = np.linalg.norm(projected.nights[0].values.mean(axis=0))
    assert offsets["night"] < 0.01
    others = np.concatenate([night.values for night in nights[1:]])
    expected = (nights[0].values.mean(axis=0) - others.mean(axis=0)) / others.std(axis=0)
    assert offsets["cohort"] == pytest.approx(np.linalg.norm(expected), rel=0.02)


def test_states_of_an_unscored_cohort_are_named_from_automatic_hypnograms(tmp_path):
    nights = planted_nights(3, 300)
    for night in nights:
        stages = {"onset": night.onset, "stage": to_names(night.manual), "source": "adaptive"}
        path = tmp_path / f"hypnograms/{night.recording}.tsv"
        write_table(pd.DataFrame(stages).assign(confidence=1.0), path)
    cohort = cohort_of(nights, tmp_path, scored=False)
    projected = fit(cohort, "all", QUICK.model_copy(update={"states": 8}))[0]
    table = describe(cohort, projected, str(tmp_path / "hypnograms"))
    states, groups, markers = (table(f"{name}.tsv") for name in ("states", "groups", "markers"))
    assert set(states["stage"]) == set(groups["stage"]) == {"W", "N2", "N3", "R"}
    assert set(states["stage_source"]) == {"automatic"}
    shares = states.groupby("group")["share"].sum()
    np.testing.assert_allclose(groups["share"], shares[groups["group"]], atol=1e-5)
    marks = markers.query("family == 'occupancy'").groupby("marker")["unstable"].all()
    assert marks[states["state"]].tolist() == states["unstable"].tolist()
    assert not (tmp_path / "states/manual").exists()


def test_a_cohort_without_states_keeps_its_depth_markers_and_few_label(tmp_path):
    nights = planted_nights(2, 8)
    cohort = cohort_of(nights, tmp_path)
    projected, folds, fold = fit(cohort, "all", HmmSettings())
    table = describe(cohort, projected)
    assert table("states.tsv").empty
    assert table("stability.tsv").empty
    assert set(table("markers.tsv")["family"]) == {"depth"}
    assert table("sequences/s0.parquet")["state"].tolist() == [0] * 8
    few = FewLabelSettings(share=0.5)
    few_label_fold(cohort, projected, None, "ica", folds, fold, few, 0, {}, tmp_path / "few")
    stored, features = saved(tmp_path, "few_label", ["ica", "few"]), table_of(nights[0])
    staged = stored.stage(stored.epochs(features, np.ones(8, bool), "table"), features)
    assert "unscored" not in set(staged["stage"])
    with pytest.raises(InputError, match="its cohort had no states"):
        saved(tmp_path, "hmm", ["ica"]).check_stages()


def test_find_states_warns_where_it_only_cuts_up_noise():
    (night,) = planted_nights(1, 400)
    config = {"hmm": {"max_states": 5, "starts": 1, "moves": 1}}
    assert hypnoflow.find_states(table_of(night), config=config)["state"].nunique() == 4
    noise = night.with_values(np.random.default_rng(0).normal(size=(400, 3)))
    with pytest.warns(UserWarning, match="Do not trust its states"):
        assert hypnoflow.find_states(table_of(noise), config=config)["state"].nunique() == 2
