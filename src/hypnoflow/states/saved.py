"""A folder of `models/`: the fit to a whole cohort, applied to a new night."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hypnoflow.errors import InputError
from hypnoflow.features.cleaning import clean
from hypnoflow.io.arrays import load_arrays
from hypnoflow.io.documents import read_json
from hypnoflow.settings.cohort import SAVED_STAGERS
from hypnoflow.stages import STAGING_EPOCH_S, UNSCORED
from hypnoflow.states.decomposition import Decomposition
from hypnoflow.states.epochs import Epochs
from hypnoflow.states.few_label import with_context
from hypnoflow.states.hmm import Hmm
from hypnoflow.states.linear import LinearStager
from hypnoflow.states.naming import StateNames, stage_by_states

_DESCRIBED = {"space", "data", "from_signals", "montage", "channels", "cleaning"}
_DESCRIBED |= {"eeg", "own_average", "quality", "preprocess", "features"}


@dataclass(frozen=True)
class SavedModel:
    folder: Path
    description: dict[str, Any]

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls.of(folder, read_json(folder / "model.json"))

    @classmethod
    def of(cls, folder: Path, description: dict[str, Any]) -> Self:
        if description.get("stager") not in SAVED_STAGERS:
            raise InputError(folder, "it is no hmm, svm or few_label model", "Use one of those")
        if absent := sorted(_DESCRIBED - set(description)):
            raise InputError(folder, f"its model.json lacks `{absent[0]}`", "Copy the model again")
        return cls(folder, description)

    @cached_property
    def fitted(self) -> Decomposition:
        return load_arrays(Decomposition, self.folder / "decomposition.npz")

    @cached_property
    def hmm(self) -> Hmm:
        if self.description["stager"] == "svm":
            raise InputError(self.folder, "an svm has no states", "Use its cohort's models/hmm")
        return load_arrays(Hmm, self.folder / "hmm.npz")

    @cached_property
    def names(self) -> StateNames:
        return load_arrays(StateNames, self.folder / "names.npz")

    @property
    def knows_stages(self) -> bool:
        is_hmm = self.description["stager"] == "hmm"
        return self.names.named if is_hmm else (self.folder / "stager.npz").exists()

    def check_stages(self) -> None:
        if not self.knows_stages:
            cause = "it names no stages: its cohort had no labels, or it was copied in part"
            remedy = "Have few_label/to_score.tsv scored, rerun, and use models/few_label"
            raise InputError(self.folder, cause, remedy)

    def lacking(self, features: pd.DataFrame) -> list[str]:
        """The model's channels of which the table has no value at all."""
        columns = self.fitted.columns.tolist()
        held = features.reindex(columns=columns).notna().any()
        by_channel = held.groupby([name.rpartition(":")[0] for name in columns], sort=False).any()
        return list(by_channel.index[~by_channel])

    def epochs(self, features: pd.DataFrame, wanted: ArrayLike, source: Path | str) -> Epochs:
        """The PCs of the wanted rows of the features that `source` gave."""
        columns = self.fitted.columns.tolist()
        missing = [name for name in columns if name not in features]
        if 2 * len(missing) > len(columns):
            cause = f"it lacks {len(missing)} of the model's features, such as {missing[0]}"
            raise InputError(source, cause, "Use a model that was fitted to these channels")
        night = cleaned_epochs(
            features, columns, wanted, self.description["cleaning"]["clip"], source
        )
        if night.epoch_s != STAGING_EPOCH_S:
            raise InputError(
                source, f"its epochs last {night.epoch_s} s", "Give the model 30-s epochs"
            )
        return night.with_values(self.fitted.project(night.values))

    def states(self, night: Epochs) -> pd.DataFrame:
        return state_table(night, self.fitted, self.hmm, self.description["space"])

    def stage(self, night: Epochs) -> pd.DataFrame:
        """The prediction table."""
        stager, space = self.description["stager"], self.description["space"]
        if stager == "hmm":
            night = night.with_values(self.fitted.in_space(night.values, space))
            return stage_by_states(self.hmm, self.names, night)
        if stager == "few_label":
            night = with_context(night, self.fitted, self.hmm, space)
        return load_arrays(LinearStager, self.folder / "stager.npz").stage(night)


def cleaned_epochs(
    features: pd.DataFrame,
    columns: Sequence[str],
    wanted: ArrayLike,
    clip: float,
    source: Path | str,
) -> Epochs:
    onset = features["onset"].to_numpy(float)
    values = features.reindex(columns=columns).to_numpy(np.float32)
    cleaned = clean(values, onset, np.asarray(wanted), clip)
    if len(cleaned.values) < 2:
        raise InputError(source, "it has no usable epochs", "Check its signals, and the lights")
    unscored = np.full(len(onset), UNSCORED, dtype=np.int8)
    return Epochs(
        "", "", round(np.diff(onset).min()), onset, cleaned.usable, unscored, cleaned.values
    )


def state_table(night: Epochs, fitted: Decomposition, hmm: Hmm, space: str) -> pd.DataFrame:
    """The components with each epoch's state from 1, and 0 where it is masked."""
    state = np.zeros(len(night.onset), int)
    state[night.usable] = (
        hmm.decode(night.with_values(fitted.in_space(night.values, space))).path + 1
    )
    return fitted.table(night).assign(state=state)
