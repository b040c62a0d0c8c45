"""From simulated EDF files to states, against what the simulator planted."""

from collections import Counter

import numpy as np
from chains import epochs
from recordings import TEN_TWENTY, sine

import hypnoflow
from hypnoflow.features.cleaning import clean
from hypnoflow.io.recording.positions import electrode_positions
from hypnoflow.methods.hypno_pc.decomposition import Moments, fit_ica, fit_pca
from hypnoflow.methods.hypno_pc.search import search
from hypnoflow.methods.hypno_pc.settings import ComponentSettings, HmmSettings
from hypnoflow.simulate.cohort import Sleeper
from hypnoflow.simulate.night import simulate_night, write_night


def decomposed(simulated, seconds, folder, space="ica"):
    """The decomposition of these nights' features, and the nights in one of its spaces."""
    nights = []
    for number, night in enumerate(simulated):
        write_night(night, folder / "r.edf", folder / "r.tsv")
        table = hypnoflow.extract_features(folder / "r.edf", seconds).set_index("onset")
        values = table.to_numpy()
        cleaned = clean(values, table.index.to_numpy(), np.ones(len(table), bool), 5)
        own = epochs(values, None, cleaned.usable, f"s{number}", seconds)
        nights.append(own.with_values(cleaned.values))
    sums = Moments.of(np.concatenate([night.values for night in nights]))
    pca = fit_pca(sums, list(table.columns), ComponentSettings())
    nights = [night.with_values(pca.project(night.values)) for night in nights]
    fitted = fit_ica(pca, nights, ComponentSettings())
    return fitted, [night.with_values(fitted.in_space(night.values, space)) for night in nights]


def test_the_4_s_model_recovers_planted_microstates(tmp_path):
    sleepers = [Sleeper("r", f"s{seed}", seed=seed, hours=2) for seed in range(4)]
    simulated = [simulate_night(sleeper, TEN_TWENTY, 100) for sleeper in sleepers]
    _, nights = decomposed(simulated, 4, tmp_path, "pca")
    truth = np.concatenate(
        [s.microstates[n.usable] for s, n in zip(simulated, nights, strict=True)]
    )
    model = search(nights, HmmSettings(), 0).model
    path = np.concatenate([model.path(night) for night in nights])
    found = np.array([Counter(truth[path == k]).most_common(1)[0][0] for k in range(model.states)])[
        path
    ]
    # As in the paper's 30-s states, N1 shares a state with REM, here its tonic part.
    for planted in (["tonic_rem", "N1"], ["phasic_rem"], ["spindle_burst"]):
        assert np.mean(found[truth == planted[0]] == planted[0]) > 0.9
        assert np.isin(truth[found == planted[0]], planted).mean() > 0.9


def test_a_planted_occipital_alpha_source_loads_at_the_back_of_the_head(tmp_path):
    night = simulate_night(Sleeper("r", "s", hours=2), TEN_TWENTY, 100, artefacts=False)
    strength = np.random.default_rng(0).uniform(0, 1, 240)  # unrelated to the stages
    source = np.repeat(strength, 3000) * sine(9.1, 7200, 100, 30)
    places = electrode_positions([*TEN_TWENTY, "Oz"], None)
    for lead in TEN_TWENTY:
        distance = np.linalg.norm(np.subtract(places[lead], places["Oz"]))
        night.signals[f"EEG {lead}"] += source * np.exp(-((distance / 0.6) ** 2))
    fitted, (sources,) = decomposed([night], 30, tmp_path)
    match = np.corrcoef(strength, sources.values.T)[0, 1:]
    best = np.abs(match).argmax()
    weights = np.sign(match[best]) * (fitted.unmixing @ fitted.loadings[: fitted.major])[best]
    alpha = {lead: weights[fitted.columns == f"{lead}:rel_alpha"][0] for lead in TEN_TWENTY}
    assert abs(match[best]) > 0.7
    assert set(sorted(alpha, key=alpha.get)[-2:]) == {"O1", "O2"}
