"""Components and states of one night, fitted to that night alone."""

import pandas as pd
from numpy.typing import ArrayLike

from hypnoflow.cohort.one_recording import warn
from hypnoflow.errors import HypnoflowError
from hypnoflow.methods.hypno_pc.decomposition import Moments, fit_ica, fit_pca
from hypnoflow.methods.hypno_pc.saved import cleaned_epochs, state_table
from hypnoflow.methods.hypno_pc.search import search
from hypnoflow.methods.hypno_pc.settings import ComponentSettings, HmmSettings
from hypnoflow.settings.shared import SharedSettings


def states_of_one_night(
    features: pd.DataFrame, wanted: ArrayLike, settings: SharedSettings
) -> pd.DataFrame:
    numbers = features.select_dtypes("number").dropna(axis=1, how="all")
    if not (columns := [name for name in numbers if ":" in str(name)]):
        raise HypnoflowError(
            "The table has no `CHANNEL:feature`. Pass what extract_features gives."
        )
    night = cleaned_epochs(features, columns, wanted, settings.cleaning.clip, "the feature table")
    components, hmm = settings.section(ComponentSettings), settings.section(HmmSettings)
    pca = fit_pca(Moments.of(night.values), columns, components)
    night = night.with_values(pca.project(night.values))
    fitted = fit_ica(pca, [night], components)
    inputs = [night.with_values(fitted.in_space(night.values, "pca"))]
    found = search(inputs, hmm, settings.seed)
    if found.model is None:
        fewest = hmm.model_copy(update={"states": hmm.min_states})
        doubt = f"Do not trust its states: {found.reason}."
        found = search(inputs, fewest, settings.seed)
        if found.model is None:
            raise HypnoflowError(
                f"No two distinct states can be fitted to {len(night.values)} epochs. "
                "Give a longer recording, or a cohort's `model`."
            )
        warn("the feature table", doubt)
    return state_table(night, fitted, found.model, "pca")
