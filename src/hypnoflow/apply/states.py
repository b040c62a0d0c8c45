"""Components and states of one night, fitted to that night alone."""

import pandas as pd
from numpy.typing import ArrayLike

from hypnoflow.settings.config import Settings
from hypnoflow.states.decomposition import Moments, fit_ica, fit_pca
from hypnoflow.states.saved import cleaned_epochs, state_table
from hypnoflow.states.search import search


def own_states(features: pd.DataFrame, wanted: ArrayLike, settings: Settings) -> pd.DataFrame:
    columns = [name for name in features if name != "onset" and features[name].notna().any()]
    night = cleaned_epochs(features, columns, wanted, settings.cleaning.clip, "the feature table")
    pca = fit_pca(Moments.of(night.values), columns, settings.components)
    night, space = night.with_values(pca.project(night.values)), settings.spaces[0]
    fitted = fit_ica(pca, [night], settings.components.true_sources)
    inputs = [night.with_values(fitted.in_space(night.values, space))]
    found = search(inputs, fitted.towards_wake(space), settings.hmm, settings.seed, False)
    return state_table(night, fitted, found.fit.model, space)
