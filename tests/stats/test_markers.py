"""Associations, night-to-night ICCs, the correction by family, and the wide table."""

import re
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.regression.linear_model import OLS

from hypnoflow.stats.associations import associate, association, fit_line
from hypnoflow.stats.markers import corrected
from hypnoflow.stats.retest import night_to_night, one_way_icc
from hypnoflow.stats.wide import variable_names

NONE = np.empty((40, 0))


def tables(values, subjects, **columns):
    people = pd.DataFrame({"subject": subjects, "group": None, **columns})
    people["recording"] = [f"r{at}" for at in range(len(people))]
    wide = pd.DataFrame(values).assign(recording=people["recording"], family="f")
    return wide.melt(["recording", "family"], var_name="marker"), people


@pytest.mark.parametrize("seed", range(4))
def test_a_slope_is_that_of_statsmodels_on_the_subjects_means(seed):
    rng = np.random.default_rng(seed)
    x, z = rng.normal(size=(2, 20))
    subjects = np.repeat(np.arange(20), 2)
    y = (0.5 * x + z + rng.normal(size=20))[subjects] + rng.normal(size=40)
    found = fit_line(y, x[subjects], z[subjects, None], subjects)
    model = OLS(y.reshape(20, 2).mean(axis=1), np.column_stack([np.ones(20), z, x]))
    fits = model.fit(), model.fit(cov_type="HC3", use_t=True)
    cautious = max(fits, key=lambda fit: fit.bse[2])
    expected = cautious.params[2], *cautious.conf_int()[2]
    assert (found.slope, *found.interval) == pytest.approx(expected, 1e-6)


def test_without_covariates_the_effect_is_spearmans_correlation():
    x, y = np.random.default_rng(0).normal(size=(2, 40))
    found = association(x + y, x, NONE, np.arange(40))
    assert found.effect_size == pytest.approx(stats.spearmanr(x, x + y).statistic)
    assert found.p >= 0.999 * stats.spearmanr(x, x + y).pvalue
    assert association(np.exp(x + y), x, NONE, np.arange(40)).p == found.p


def test_a_correlations_interval_stays_between_minus_one_and_one():
    x, y = np.arange(8.0), np.array([7.0, 5, 6, 2, 4, 0, 1, 3])
    falling, rising = (association(sign * y, x, NONE[:8], np.arange(8)) for sign in (1, -1))
    assert falling.effect_ci_low == -1 < falling.effect_size < falling.effect_ci_high
    assert rising.effect_ci_high == 1


def test_a_perfect_order_of_few_subjects_has_the_p_of_an_exact_test():
    x = np.arange(5.0)
    assert association(x**2, x, NONE[:5], np.arange(5)).p == pytest.approx(2 / 120)


@pytest.mark.parametrize("order", ["01243567", "10243567", "01253467", "21043657"])
def test_small_p_values_of_eight_subjects_are_near_the_exact_ones(order):
    x, y = np.arange(8.0), np.array([*order], float)
    shuffles = (np.array(list(permutations(x))) - 3.5) @ x
    exact = np.mean(np.abs(shuffles) >= (y - 3.5) @ x)
    assert association(y, x, NONE[:8], np.arange(8)).p > 0.9 * exact


def test_a_predictor_that_changes_within_subjects_is_tested_as_paired():
    rng, subjects, dose = (
        np.random.default_rng(0),
        np.repeat(np.arange(20), 2),
        np.tile([0, 1.0], 20),
    )
    y = 10 * rng.normal(size=20)[subjects] + dose + rng.normal(size=40)
    found, paired = association(y, dose, NONE, subjects), stats.ttest_rel(y[1::2], y[::2])
    assert (found.ci_low, found.ci_high) == pytest.approx(paired.confidence_interval(), abs=0.05)


def test_a_covariate_explains_a_spurious_association_away():
    rng = np.random.default_rng(0)
    age = rng.uniform(20, 80, 40)
    score, value = age + 10 * rng.normal(size=(2, 40))
    given = tables(value, np.arange(40), age=age, score=score, months=12 * age)
    assert associate(*given, ["score"])["significant"].all()
    adjusted = associate(*given, ["score", "age", "months"], ["age"])
    assert adjusted["significant"].tolist() == [False, True, False]
    assert adjusted["status"].tolist() == ["ok", "ok", "confounded"]


@pytest.mark.parametrize("design", ["skewed", "unequal variances", "within subjects"])
def test_false_associations_keep_to_their_rate(design):
    rng, tests = np.random.default_rng(0), 400
    subjects = np.repeat(np.arange(24), rng.integers(1, 5, 24))
    x = rng.exponential(size=24)[subjects]
    values = rng.normal(size=(24, tests))[subjects] + 0.3 * rng.normal(size=(len(x), tests))
    if design == "skewed":
        values = np.exp(values)
    elif design == "unequal variances":
        values *= 0.5 + np.sqrt(x[:, None])
    else:
        x = x + rng.normal(size=len(x))
    p = associate(*tables(values, subjects, x=x), ["x"])["p"]
    assert p.notna().all()
    for rate in (0.05, 0.005):
        assert np.sum(p < rate) <= stats.binom.ppf(0.99, tests, rate)
    as_people = associate(*tables(values, np.arange(len(x)), x=x), ["x"])["p"]
    assert np.mean(as_people < 0.05) > 0.1  # so the nesting is what holds the rate


def test_sleep_keeps_half_of_alpha_and_the_other_families_share_the_rest():
    table = pd.DataFrame({"test_family": ["sleep", "states", "micro", "untested"], "p": 0.01})
    table.loc[3, "p"] = np.nan
    np.testing.assert_allclose(corrected(table, 0.05)["p_corrected"], [0.02, 0.04, 0.04, np.nan])
    np.testing.assert_allclose(corrected(table[:2], 0.05)["p_corrected"], [0.02, 0.02])
    np.testing.assert_allclose(corrected(table[1:3], 0.05)["p_corrected"], [0.02, 0.02])
    np.testing.assert_allclose(corrected(table[:1], 0.05)["p_corrected"], [0.01])


def test_the_one_way_icc_is_that_of_shrout_and_fleiss():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    found = one_way_icc(np.ravel(ratings).astype(float), np.repeat(np.arange(6), 4))
    assert found[:3] == pytest.approx((0.17, -0.13, 0.72), abs=0.005)
    assert found.p == pytest.approx(stats.f_oneway(*ratings).pvalue)


def test_a_planted_trait_is_told_from_noise_with_unequal_nights():
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(300), rng.integers(1, 4, 300))
    values = rng.normal(size=(len(subjects), 2))
    values[:, 0] += 2 * rng.normal(size=300)[subjects]
    table = night_to_night(*tables(values, subjects))
    assert (table["ci_low"] < [0.8, 0]).all()
    assert (table["ci_high"] > [0.8, 0]).all()
    assert (table["n_subjects"] == (np.bincount(subjects) > 1).sum()).all()


def test_nights_in_different_groups_are_no_repeats():
    subjects = np.repeat(np.arange(5), 2)
    assert night_to_night(*tables(np.arange(10.0), subjects, group=[*"ab" * 5])).empty


@given(
    st.lists(
        st.text("aA1_ (é睡-", max_size=4) | st.sampled_from(["Age", "1 → 2", "a" * 70]), max_size=8
    )
)
def test_variable_names_are_valid_and_distinct(labels):
    names = variable_names(labels, taken=["age"])
    assert all(re.fullmatch(r"[A-Za-z]\w{0,63}", name, re.ASCII) for name in names)
    assert len({"age", *map(str.lower, names)}) == len(labels) + 1


def test_a_covariate_that_is_the_same_in_a_markers_nights_leaves_its_effect_a_correlation():
    values, age = np.array([3.0, 5, 1, 2, 0]), np.array([25.0, 31, 34, 54, 88])
    found = association(values, age, np.ones((5, 1)), np.arange(5))
    assert -1 <= found.effect_ci_low < found.effect_size < found.effect_ci_high <= 1
