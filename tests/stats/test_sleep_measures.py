import numpy as np
import pandas as pd
import pytest

from hypnoflow.stages import to_codes
from hypnoflow.stats.inference import Bootstrap
from hypnoflow.stats.measures import measure_pairs, measures_by_scorer, sleep_measures
from hypnoflow.stats.nights import Night
from hypnoflow.stats.reliability import bland_altman_table, icc, icc_table

# Shrout and Fleiss (1979), table 2: six targets by four judges
JUDGES = np.array(
    [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float
)


def codes(text):
    return to_codes(text.replace("?", "unscored").split())


def pairs_of(ratings):
    table = pd.DataFrame(ratings, columns=["manual", "predicted"])
    return table.assign(method="m", measure="TST", subject=table.index.astype(str))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_measures_match_yasa(seed):
    import yasa

    middle = np.repeat(np.random.default_rng(seed).integers(0, 5, 60), 7)
    hypnogram = np.concatenate([np.zeros(11), middle, np.zeros(5)]).astype(np.int8)
    ours, theirs = sleep_measures(hypnogram), yasa.sleep_statistics(hypnogram, 1 / 30)
    names = {"TST": "TST", "SOL": "SOL", "WASO": "WASO", "SE": "SE", "N3_min": "N3", "R_min": "REM"}
    assert [ours[name] for name in names] == pytest.approx([theirs[n] for n in names.values()])
    assert ours["REM_latency"] == theirs["Lat_REM"] - theirs["SOL"]


def test_unscored_epochs_count_in_latencies_but_not_in_durations():
    found = sleep_measures(codes("? W ? W N1 ? N2 W ? R W ?"))
    expected = {"TST": 1.5, "SOL": 1.5, "WASO": 0.5, "SE": 300 / 7, "REM_latency": 2.5, "W_min": 2}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_a_sleepless_night_has_no_latencies_and_an_unscored_one_has_nothing():
    awake = sleep_measures(codes("W W"))
    assert (awake["TST"], awake["SE"]) == (0, 0)
    assert np.isnan([awake["SOL"], awake["WASO"], awake["REM_latency"]]).all()
    assert np.isnan(list(sleep_measures(codes("? ?")).values())).all()


def test_pairs_share_their_epochs_while_each_scorer_alone_keeps_all():
    nights = [Night("r", "s", "g", 0, codes("N2 N2 N2 N2 ?"), {"m": codes("? ? N2 N2 N2")})]
    alone = measures_by_scorer(nights).query("measure == 'TST'").set_index("scorer")["value"]
    assert dict(alone) == {"manual": 2, "m": 1.5}
    pair = measure_pairs(nights).query("measure == 'TST'").iloc[0]
    assert (pair["manual"], pair["predicted"]) == (1, 1)


def test_icc_matches_shrout_and_fleiss():
    assert icc(JUDGES)[:3] == pytest.approx((0.29, 0.019, 0.76), abs=0.002)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("spread", "bias"), [(3, 0), (1, 2), (0.2, 0.3)])
def test_icc_matches_pingouin(spread, bias):
    import pingouin

    rng = np.random.default_rng(1)
    pairs = pairs_of(spread * rng.normal(size=(15, 1)) + rng.normal(size=(15, 2)) + [0, bias])
    long = pairs.melt("subject", ["manual", "predicted"])
    table = pingouin.intraclass_corr(long, "subject", "variable", "value")
    estimate, *_, p, interval = table.loc[1, "ICC":]
    ours = icc_table(pairs).iloc[0]
    assert (ours["icc"], ours["p"]) == pytest.approx((estimate, p))
    assert (ours["ci_low"], ours["ci_high"]) == pytest.approx(interval, abs=0.006)


def test_icc_of_degenerate_ratings():
    values = np.array([1.0, 2, 4, 7])
    assert icc(np.column_stack([values, values])) == (1, 1, 1, 0)
    assert np.isnan(icc(np.full((5, 2), 0.1))).all()
    assert icc(np.column_stack([values, 0 * values])).icc == pytest.approx(0)
    shifted = icc(np.column_stack([values, values + 1]))
    assert shifted.ci_low < shifted.icc < shifted.ci_high < 1


@pytest.mark.parametrize("subjects", [[0, 1, 2], [0, 0, 0, 0, 1, 2], [0] * 10 + [1, 2]])
def test_an_icc_lies_in_its_interval_and_that_between_minus_1_and_1(subjects):
    for ratings in np.random.default_rng(0).normal(size=(50, len(subjects), 2)):
        found = icc(ratings, np.array(subjects))
        assert -1 <= found.ci_low <= found.icc <= found.ci_high <= 1


def test_bland_altman_recovers_a_planted_bias_and_spread():
    rng = np.random.default_rng(0)
    manual, differences = rng.normal(400, 50, 200), rng.normal(10, 5, 200)
    ratings = np.vstack([np.column_stack([manual, manual + differences]), [400, np.nan]])
    row = bland_altman_table(pairs_of(ratings), Bootstrap()).iloc[0]
    assert row["n_recordings"] == 200
    for line, sds in {"bias": 0, "lower": -1.96, "upper": 1.96}.items():
        assert row[line] == pytest.approx(differences.mean() + sds * differences.std(ddof=1))
        assert row[f"{line}_ci_low"] < 10 + 5 * sds < row[f"{line}_ci_high"] < row[line] + 2
