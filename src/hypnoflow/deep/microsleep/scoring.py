"""Finding the episodes of a test that the detector's cohort did not hold."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hypnoflow.deep.microsleep.model import Model
from hypnoflow.deep.microsleep.trials import Trial, prepare_trial
from hypnoflow.errors import InputError
from hypnoflow.settings.microsleep import MicrosleepSettings
from hypnoflow.signals.montage import available
from hypnoflow.signals.screening import Screened
from hypnoflow.stats.episodes import episode_table, find_episodes


def detect_episodes(
    folder: Path, saved: Mapping[str, Any], screened: Screened, period: Sequence[float]
) -> pd.DataFrame:
    """`saved` holds the `step` and the rules on `episodes` of the model's cohort."""
    model, traces = Model.load(folder), tuple(screened.usable_traces)
    settings = MicrosleepSettings(
        **{key: saved[key] for key in ("step", "episodes") if key in saved}
    )
    eeg, eog = available(model.eeg, traces), available(model.eog, traces)
    if lacking := [lead for lead in model.eog if lead not in eog] + ([] if eeg else model.eeg):
        cause = f"it lacks {' and '.join(lacking)}, which the detector needs"
        raise InputError(
            screened.recording.path, cause, "Map its labels (`--rename`, or channels.rename)"
        )
    with tempfile.TemporaryDirectory() as scratch:
        prepare_trial(screened, [eeg[0], *eog], period, stem := Path(scratch, "test"))
        trial = Trial.open("", "", stem, None)
        decisions = model.detect(trial, eeg[0], settings.step)
    return episode_table(find_episodes(decisions, trial.mask(eeg[0]), settings.episodes))
