import numpy as np
import pytest
from chains import epochs
from picard import picard
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

from hypnoflow.methods.hypno_pc import decomposition
from hypnoflow.methods.hypno_pc.component_stability import component_stability
from hypnoflow.methods.hypno_pc.decomposition import Moments, fit_ica, fit_pca, orient
from hypnoflow.methods.hypno_pc.settings import ComponentSettings
from hypnoflow.stages import N3, W

COLUMNS = ["C3:rel_low_delta", *(f"C3:f{n}" for n in range(11))]


def mixture(seed=0, noise=0.1):
    rng = np.random.default_rng(seed)
    sources = np.c_[rng.laplace(size=(4000, 2)), rng.uniform(-2, 2, 4000)]
    mixed = sources @ rng.normal(size=(3, 12)) + rng.normal(0, noise, (4000, 12))
    return sources, mixed.astype(np.float32)


def fitted_to(values, true_sources=False):
    pca = fit_pca(Moments.of(values), COLUMNS, ComponentSettings())
    night = epochs(pca.project(values))
    return fit_ica(pca, [night], ComponentSettings(true_sources=true_sources)), night


def test_a_folds_pca_by_subtraction_is_scikit_learns_on_its_training_rows():
    values = mixture(noise=1.5)[1]
    sums = Moments.empty(12)
    sums.add(Moments.of(values))
    sums.add(Moments.of(values[3000:]), sign=-1)
    ours, theirs = fit_pca(sums, COLUMNS, ComponentSettings(major=0.05)), PCA(0.9)
    scores = theirs.fit_transform(scale(values[:3000].astype(float)))
    assert ours.kept == theirs.n_components_
    np.testing.assert_allclose(ours.share[: ours.kept], theirs.explained_variance_ratio_, rtol=1e-4)
    np.testing.assert_allclose(abs(ours.project(values[:3000], 3)), abs(scores[:, :3]), atol=1e-3)


def test_ica_recovers_planted_sources_in_order_of_variance():
    sources, values = mixture()
    fitted, night = fitted_to(values, true_sources=True)
    found = fitted.in_space(night.values, "ica")
    assert np.abs(np.corrcoef(sources.T, found.T)[:3, 3:]).max(axis=1).min() > 0.98
    fitted, night = fitted_to(values)
    found = fitted.in_space(night.values, "ica")
    assert (np.diff(found.var(axis=0)) < 0).all()
    np.testing.assert_allclose(found, night.values[:, :3] @ fitted.to_space("ica").T)


def test_one_start_of_the_ica_is_picard_from_seed_1_as_in_release_0_1():
    values = mixture()[1]
    pca = fit_pca(Moments.of(values), COLUMNS, ComponentSettings())
    night = epochs(pca.project(values))
    pcs = pca.in_space(night.values, "pca") / np.sqrt(pca.variance[: pca.major])
    options = {"ortho": False, "extended": True, "whiten": False, "centering": False}
    theirs = picard(pcs.T, **options, lambda_min=0.001, max_iter=1000, tol=1e-5, random_state=1)[1]
    ours = fit_ica(pca, [night], ComponentSettings(ica_starts=1)).unmixing
    np.testing.assert_array_equal(np.sort(abs(ours), axis=0), np.sort(abs(theirs), axis=0))


def test_rank_deficient_and_constant_features_stay_finite():
    values = np.repeat(mixture()[0][:, :1], 12, axis=1).astype(np.float32)
    values[:, 5] = 0
    fitted, night = fitted_to(values)
    assert fitted.major == 1
    assert np.isfinite(fitted.both(night.values)).all()


@pytest.mark.parametrize("seed", range(4))
def test_pc1_points_away_from_delta_and_labels_turn_all_towards_wake(seed):
    values = mixture(seed)[1]
    fitted, night = fitted_to(values)
    assert fitted.loadings[0, 0] < 0
    awake = values[:, 0] > 0
    turned, signs = orient(fitted, [epochs(night.values, np.where(awake, W, N3))])
    components = turned.both(turned.project(values))
    assert (components[awake].mean(axis=0) > components[~awake].mean(axis=0)).all()
    np.testing.assert_allclose(turned.project(values), night.values * signs, atol=1e-5)


def test_a_nap_gets_no_more_major_pcs_than_its_epochs_can_carry():
    values = np.random.default_rng(0).normal(size=(45, 12)).astype(np.float32)
    assert fit_pca(Moments.of(values), COLUMNS, ComponentSettings()).major == 3


def stability_of(values):
    fitted = fitted_to(values)[0]
    table = component_stability(fitted, np.split(values, 2), ComponentSettings())
    return table.set_index("component")["unstable"]


def test_planted_components_are_stable_and_those_of_noise_mostly_are_not():
    assert not stability_of(mixture()[1]).any()
    noise = np.random.default_rng(0).normal(size=(300, 12)).astype(np.float32)
    assert stability_of(noise).mean() > 0.8


def test_gaussian_sources_have_stable_pcs_but_no_stable_ics():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(4000, 4)) * [4, 3, 2, 1.2] @ rng.normal(size=(4, 12))
    unstable = stability_of(values.astype(np.float32))
    assert not unstable.filter(like="PC").any()
    assert unstable.filter(like="IC").any()


def test_an_ica_that_cannot_converge_stops_early_at_its_best_round(monkeypatch):
    noise = np.random.default_rng(0).normal(size=(500, 8))
    unmix, rounds = decomposition.unmix, []
    monkeypatch.setattr(decomposition, "unmix", lambda *a: rounds.append(unmix(*a)) or rounds[-1])
    kept = decomposition._finish(np.eye(8), noise)
    likelihoods = [decomposition._infomax_likelihood(found, noise) for found in rounds]
    assert len(rounds) < 10
    assert likelihoods[-1] < max(likelihoods) - 1e-3
    assert kept is rounds[np.argmax(likelihoods)]
