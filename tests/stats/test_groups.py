import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.multitest import multipletests

from hypnoflow.errors import SettingsError
from hypnoflow.stages import CODE, UNSCORED
from hypnoflow.stats.associations import associate
from hypnoflow.stats.groups import COLUMNS, compare_groups
from hypnoflow.stats.measures import sleep_measures


def make_people(groups, subjects=None, **columns):
    recordings = [f"r{index}" for index in range(len(groups))]
    subjects = recordings if subjects is None else subjects
    return pd.DataFrame(
        {"recording": recordings, "subject": subjects, "group": list(groups), **columns}
    )


def make_markers(people, values, family="f"):
    wide = pd.DataFrame(values).assign(recording=people["recording"].to_numpy(), family=family)
    return wide.melt(["recording", "family"], var_name="marker")


def compare(people, values, covariates=()):
    return compare_groups(make_markers(people, values), people, covariates).iloc[0]


@pytest.mark.parametrize(("small_sd", "equal_var"), [(3, False), (0.3, True)])
def test_the_more_cautious_of_welch_and_student_decides(small_sd, equal_var):
    rng = np.random.default_rng(0)
    a, b = rng.normal(0, small_sd, 10), rng.normal(1, 1, 30)
    row = compare(make_people("a" * 10 + "b" * 30), np.r_[a, b])
    expected = stats.ttest_ind(b, a, equal_var=equal_var)
    assert row["p"] == pytest.approx(expected.pvalue)
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(expected.confidence_interval())
    assert (row["median_a"], row["median_b"]) == (np.median(a), np.median(b))


def test_the_effect_size_is_hedges_g_with_a_noncentral_t_interval():
    rng = np.random.default_rng(0)
    a, b = (stats.zscore(rng.normal(size=15), ddof=1) + shift for shift in (0, 1.2))
    row = compare(make_people("a" * 15 + "b" * 15), np.r_[a, b])
    t = stats.ttest_ind(b, a).statistic
    ends = [
        optimize.brentq(lambda nc, q=q: stats.nct.cdf(t, 28, nc) - q, 0, 7) for q in (0.975, 0.025)
    ]
    assert row["effect_size"] == pytest.approx(1.2 * (1 - 3 / 111))
    interval = (row["effect_ci_low"], row["effect_ci_high"])
    assert interval == pytest.approx(np.array(ends) * np.sqrt(2 / 15), abs=0.01)


def test_groups_within_subjects_get_a_paired_test():
    rng = np.random.default_rng(0)
    before = rng.normal(0, 10, 9)
    after = before + rng.normal(1, 1, 9)
    row = compare(make_people("a" * 9 + "b" * 9, [*range(9)] * 2), np.r_[before, after])
    expected = stats.ttest_rel(after, before)
    assert row["p"] == pytest.approx(expected.pvalue)
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(expected.confidence_interval())


def test_copies_of_a_night_add_no_certainty():
    values, groups = np.random.default_rng(0).normal(size=12), np.repeat(["a", "b"], 6)
    copies = np.repeat(np.arange(12), [1, 2, 5] * 4)
    once = compare(make_people(groups), values)
    often = compare(make_people(groups[copies], copies), values[copies])
    assert (often["p"], often["difference"]) == pytest.approx((once["p"], once["difference"]))
    assert (often["n_subjects_a"], often["n_recordings_a"]) == (6, 16)


def test_numeric_and_categorical_covariates_are_adjusted_for():
    rng = np.random.default_rng(0)
    second, site = np.repeat([0, 1], 30), rng.integers(3, size=60)
    age = (rng.normal(40, 10, 60) + 15 * second).round()
    values = 0.2 * age + np.array([0, 3, -2])[site] + rng.normal(size=60)
    people = make_people(
        "a" * 30 + "b" * 30, age=age.astype(str), site=np.array(list("xyz"))[site], sex=None
    )
    assert compare(people, values)["significant"]
    row = compare(people, values, ["age", "site", "sex"])
    fit = OLS(values, np.column_stack([second, age, np.eye(3)[site]])).fit()
    se = max(fit.bse[0], fit.HC2_se[0])
    assert row["difference"] == pytest.approx(fit.params[0])
    assert (
        stats.t.ppf(0.975, 55) <= (row["ci_high"] - row["difference"]) / se < stats.t.ppf(0.975, 20)
    )
    assert (row["significant"], row["covariates"]) == (False, "age, site")


def test_recordings_without_a_group_a_covariate_or_a_value_are_left_out():
    people = make_people([*"aaaaabbbb", "", None], age=[np.nan, *range(30, 40)])
    row = compare(people, [1, np.nan, 3, 1, 2, 5, 9, 7, 6, 0, 0], ["age"])
    assert (row["n_subjects_a"], row["n_subjects_b"], row["status"]) == (3, 4, "ok")


def test_sleep_measures_get_half_of_alpha_and_span_every_pair_of_groups():
    people = make_people("abc" * 8)
    values = np.random.default_rng(0).normal(size=(24, 3)) + np.tile([0, 1, 3], 8)[:, None]
    families = [
        make_markers(people, values[:, :1], "sleep (manual)"),
        make_markers(people, values[:, 1:], "two"),
    ]
    table = compare_groups(pd.concat(families), people)
    assert set(table["group_a"] + table["group_b"]) == {"ab", "ac", "bc"}
    for _, own in table.groupby("family"):
        expected = 2 * multipletests(own["p"], method="fdr_bh")[1]
        np.testing.assert_allclose(own["p_corrected"], np.minimum(expected, 1))


@pytest.mark.parametrize(
    ("groups", "values", "covariates", "status"),
    [
        ("aabbbb", [1, 2, 3, 4, 5, 6], [], "too few subjects"),
        ("aaabbb", [np.nan] * 6, [], "too few subjects"),
        ("aaabbb", [0.1] * 6, [], "constant"),
        ("aaabbb", [0, 0, 0, 1, 1, 1], [], "no variation within groups"),
        ("aaabbb", [1, 2, 3, 4, 5, 7], ["site"], "confounded"),
    ],
)
def test_a_test_that_cannot_be_made_says_why(groups, values, covariates, status):
    row = compare(make_people(groups, site=list("xxxyyy")), values, covariates)
    assert (row["status"], row["significant"]) == (status, False)
    assert np.isnan([row["p"], row["p_corrected"]]).all()


def test_zeros_in_a_tiny_group_are_no_stronger_than_an_exact_test():
    row = compare(make_people("aaaabbbb"), [0, 0, 0, 0, 5.0, 5.1, 5.2, 5.3])
    assert row["p"] == pytest.approx(1 / 70)


def test_two_values_that_tie_by_rounding_hardly_change_p():
    people, others = make_people("aaaabbbb"), [100, 101, 120, 118, 123, 121.5]
    tied, apart = (compare(people, [103, second, *others])["p"] for second in (103, 103.01))
    assert tied == pytest.approx(apart, rel=0.05)


@pytest.mark.parametrize(
    ("groups", "markers"), [("aaaa", 1), ([None] * 4, 1), ("aabb", 0), ("", 0)]
)
def test_nothing_to_compare_gives_an_empty_table_with_its_columns(groups, markers):
    people = make_people(groups)
    table = compare_groups(make_markers(people, np.ones((len(people), markers))), people)
    assert table.empty
    assert tuple(table) == COLUMNS


def test_an_unknown_covariate_is_named():
    with pytest.raises(SettingsError, match="'bmi' is not a column"):
        compare(make_people("ab"), [1, 2], ["bmi"])


@pytest.mark.parametrize("design", ["skewed", "unequal variances", "partly paired"])
def test_false_positives_keep_to_their_rate(design):
    rng, tests = np.random.default_rng(0), 300
    subjects = np.repeat(np.arange(40), 2)
    small = subjects < 10
    values = rng.normal(size=(40, tests))[subjects] + 0.5 * rng.normal(size=(80, tests))
    if design == "skewed":
        values = np.maximum(np.exp(values) - 1.5, 0)
    elif design == "unequal variances":
        values[small] *= 3
    else:
        small[20:40:2] = True
    people = make_people(np.where(small, "a", "b"), subjects, age=rng.normal(size=40)[subjects])
    table = compare_groups(make_markers(people, values), people, ["age"])
    assert (table["status"] == "ok").all()
    for rate in (0.05, 0.005):
        assert np.sum(table["p"] < rate) <= stats.binom.ppf(0.99, tests, rate)


@pytest.fixture(scope="module")
def sleep_edf(real_data):
    folder = real_data / "sleep-edf-bands"
    people = pd.read_csv(folder / "samples.tsv", sep="\t")
    measures = []
    for name in people["scoring"]:
        rows = pd.read_csv(folder / name, sep="\t")
        codes = np.array([CODE.get(stage, UNSCORED) for stage in rows["stage"]], np.int8)
        measures.append(sleep_measures(np.repeat(codes, (rows["duration"] // 30).astype(int))))
    return make_markers(people, measures), people


def test_deep_sleep_is_lost_with_age_in_sleep_edf(sleep_edf):
    row = compare_groups(*sleep_edf, ["sex"]).set_index("marker").loc["N3_min"]
    assert (row["group_a"], row["group_b"]) == ("older", "younger")
    assert (row["median_a"], row["median_b"]) == (14.5, 66.25)
    assert (round(row["subject_median_a"]), round(row["subject_median_b"])) == (14, 70)
    assert row["significant"]
    assert row["effect_size"] > 1


def test_deep_sleep_falls_with_age_in_years_in_sleep_edf(sleep_edf):
    row = associate(*sleep_edf, ["age"], ["sex"]).set_index("marker").loc["N3_min"]
    assert (row["n_subjects"], row["n_recordings"], row["significant"]) == (40, 78, True)
    assert row["ci_high"] < 0


def test_shuffled_groups_of_sleep_edf_keep_to_the_error_rate(sleep_edf):
    markers, people = sleep_edf
    rng, shuffles = np.random.default_rng(0), 60
    groups = people.groupby("subject")["group"].first()
    findings = 0
    for _ in range(shuffles):
        shuffled = pd.Series(rng.permutation(groups), groups.index)
        table = compare_groups(
            markers, people.assign(group=people["subject"].map(shuffled)), ["sex"]
        )
        findings += table["significant"].any()
    assert findings <= 0.05 * shuffles
