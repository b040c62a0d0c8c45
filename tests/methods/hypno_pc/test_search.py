import numpy as np
import pandas as pd
import pytest
from chains import PLANTED, epochs, planted_nights
from sklearn.metrics import cohen_kappa_score

from hypnoflow.methods.hypno_pc import search as searching
from hypnoflow.methods.hypno_pc.halves import halve, recovery
from hypnoflow.methods.hypno_pc.search import search
from hypnoflow.methods.hypno_pc.selection import first_minimum_of_median_bic, lowest_paired_bic
from hypnoflow.methods.hypno_pc.settings import HmmSettings
from hypnoflow.methods.hypno_pc.stability import state_stability

QUICK = {"starts": 1, "moves": 1}


@pytest.fixture(scope="module")
def nights():
    return planted_nights()


@pytest.mark.parametrize("hours", [1, 8])
@pytest.mark.parametrize("people", [3, 10, 30])
def test_planted_states_are_recovered_in_order_and_called_stable(people, hours):
    nights, settings = planted_nights(people, 120 * hours), HmmSettings(**QUICK)
    found = search(nights, settings, seed=0)
    assert found.converged
    np.testing.assert_allclose(
        found.model.means, PLANTED.means, atol=6 / np.sqrt(30 * people * hours)
    )
    states, _ = state_stability(found, nights, settings, 0)
    assert not states["unstable"].any()
    assert states[["seeds", "halves"]].min(axis=None) > 0.9


def test_without_shrinkage_the_planted_parameters_are_found(nights):
    model = search(nights, HmmSettings(states=4, shrinkage=0), seed=0).model
    np.testing.assert_allclose(model.means, PLANTED.means, atol=0.15)
    np.testing.assert_allclose(model.covariances, PLANTED.covariances, atol=0.25)
    np.testing.assert_allclose(model.transitions, PLANTED.transitions, atol=0.035)


@pytest.mark.parametrize("kind", ["normal", "lognormal"])
def test_noise_has_no_states_and_those_forced_on_it_are_unstable(kind):
    draw = getattr(np.random.default_rng(0), kind)
    noise = [epochs(draw(size=(300, 3)), subject=str(number)) for number in range(6)]
    found = search(noise, HmmSettings(), 0)
    assert found.model is None
    assert "no lasting states" in found.reason
    forced = HmmSettings(states=3, **QUICK)
    states, _ = state_stability(search(noise, forced, 0), noise, forced, 0)
    assert states["unstable"].tolist() == [True] * 3


def test_a_state_that_one_person_has_is_unstable_and_the_shared_ones_are_not(nights):
    odd = epochs(np.random.default_rng(0).normal([9, -5, 0], 1, (200, 3)), subject="odd")
    cohort, settings = [*nights, odd], HmmSettings(states=5, **QUICK)
    states, _ = state_stability(search(cohort, settings, 0), cohort, settings, 0)
    assert states["unstable"].tolist() == [True, False, False, False, False]


def test_many_states_are_grouped_in_order_of_depth(nights):
    found = search(nights, HmmSettings(states=8, **QUICK), 0)
    assert found.groups == sorted(found.groups)
    depth = pd.Series(found.model.means[:, 0]).groupby(found.groups).mean()
    assert len(depth) == 5
    assert depth.is_monotonic_decreasing


def test_a_single_night_is_enough_to_choose_the_states():
    assert search(planted_nights(1, 960), HmmSettings(**QUICK), seed=0).model.states == 4


@pytest.mark.parametrize("rule", ["bic", "paper"])
def test_the_rules_by_bic_find_the_planted_number(nights, rule):
    found = search(nights, HmmSettings(rule=rule, shrinkage=0, max_states=5, **QUICK), seed=0)
    assert found.model.states == 4
    row, parameters = found.curve[found.curve["states"] == 4].iloc[0], 3 + 12 + 12 + 24
    assert row["bic"] == pytest.approx(-2 * row["log_likelihood"] + parameters * np.log(600))


@pytest.mark.parametrize(
    ("bic", "paired", "paper"),
    [
        ([9, 7, 8, 9, 9], 3, 3),
        ([9, 7, 8, 6, 7], 5, 3),
        ([9, 10, 10, 10, 1], 2, 2),
        ([9, 8, 7, 6, 5], 6, 6),
    ],
)
def test_only_the_paired_rule_looks_past_two_sizes_without_gain(bic, paired, paper):
    rows = [(k, s, value + 1000 * s) for k, value in enumerate(bic, start=2) for s in range(3)]
    curve = pd.DataFrame(rows, columns=["states", "subject", "bic"])
    assert (lowest_paired_bic(curve), first_minimum_of_median_bic(curve)) == (paired, paper)


def test_replication_takes_the_papers_choices_but_keeps_the_users():
    settings = HmmSettings(rule="bic").for_replication()
    assert (settings.rule, settings.naming, settings.shrinkage) == ("bic", "typical", 0)
    assert HmmSettings().for_replication().rule == "paper"


def test_the_same_seed_gives_the_same_model_and_another_the_same_order(nights):
    a, b, c = (search(nights, HmmSettings(states=4, **QUICK), s).model for s in (1, 1, 2))
    assert (a.means == b.means).all()
    np.testing.assert_allclose(a.means, c.means, atol=0.05)


def test_no_transition_crosses_a_gap():
    values = np.r_[np.zeros(50), 0, np.full(50, 9)] + np.random.default_rng(0).normal(size=101)
    night = epochs(values[:, None], usable=np.arange(101) != 50)
    assert night.lengths.tolist() == [50, 50]
    assert np.diag(search([night], HmmSettings(states=2), 0).model.transitions).min() > 0.999


def test_an_outlier_at_the_end_neither_underflows_nor_gets_a_state(nights):
    spoiled = [nights[0].with_values(np.r_[nights[0].values[:-1], [[60.0, 60, 60]]]), *nights[1:]]
    model = search(spoiled, HmmSettings(states=5, **QUICK), 0).model
    np.testing.assert_allclose(model.transitions.sum(axis=1), 1)
    assert model.start.min() * 3600 > 8
    assert np.isfinite(model.posterior(spoiled[0])).all()


@pytest.mark.parametrize("length", [2, 12, 21])
def test_too_few_epochs_give_a_reason_in_place_of_states(length):
    found = search(planted_nights(1, length), HmmSettings(), 0)
    assert (found.model, found.reason) == (
        None,
        f"{length} epochs are too few to tell two states apart",
    )


def test_recovery_is_each_states_kappa_with_its_counterpart():
    rng = np.random.default_rng(0)
    first = rng.integers(3, size=500)
    second = np.where(rng.random(500) < 0.7, (first + 1) % 3, rng.integers(3, size=500))
    expected = [cohen_kappa_score(first == k, second == (k + 1) % 3) for k in range(3)]
    np.testing.assert_allclose(recovery(first, second, 3), expected)


@pytest.mark.parametrize(("people", "shared"), [(6, 0), (2, 2)])
def test_halves_share_no_epoch_and_no_subject_unless_there_are_few(people, shared):
    halves = list(halve(planted_nights(people, 100), np.random.default_rng(0)))
    first, second = ({(n.subject, t) for n in half for t in n.times} for half in halves)
    assert len(first) + len(second) == len(first | second) == 100 * people
    assert len({s for s, _ in first} & {s for s, _ in second}) == shared


def test_stability_is_judged_at_the_fitted_size_if_the_chosen_one_degenerates(monkeypatch):
    nights, settings = planted_nights(6, 150), HmmSettings(max_states=4, **QUICK)
    monkeypatch.setattr(searching, "is_degenerate", lambda fit, _: fit.model.states == 4)
    found = search(nights, settings, 0)
    states, _ = state_stability(found, nights, settings, 0)
    assert found.model.states == len(states) == 3
    assert states["halves"].between(0, 1).all()
