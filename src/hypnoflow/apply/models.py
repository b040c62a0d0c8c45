"""Any folder of `models/`, applied to a new recording."""

import warnings
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from hypnoflow.apply.recording import (
    Config,
    Lights,
    Source,
    feature_table,
    lacking_leads,
    lights_period,
    screen_source,
)
from hypnoflow.deep.files import DESCRIPTION
from hypnoflow.deep.install import INSTALL_TORCH, has_torch
from hypnoflow.errors import InputError
from hypnoflow.features.imported import import_features
from hypnoflow.io.documents import read_json
from hypnoflow.io.inspection import is_recording
from hypnoflow.settings.config import Settings, load_settings, validate
from hypnoflow.settings.models import FSDM, MICROSLEEP, MODELS
from hypnoflow.signals.montage import Montage, available, listed
from hypnoflow.signals.screening import Screened
from hypnoflow.stages import STAGING_EPOCH_S, within

if TYPE_CHECKING:
    from hypnoflow.states.saved import SavedModel

_SAVED_SECTIONS = ("quality", "preprocess", "features")
_LONGEST_NIGHT_H = 14
_OTHER_MONTAGE = "Use a model of its montage, or map its labels (`--rename`, or channels.rename)"


class Scored(NamedTuple):
    table: pd.DataFrame  # of predictions or, from a microsleep detector, of episodes
    start: datetime | None
    data: str  # that the model learned from: real, surrogate or simulated


def apply_model(source: Source, folder: Path, lights: Lights, channels: Config) -> Scored:
    about = _description(folder)
    if about.get("model") in MODELS:
        return _deep(source, folder, about, lights, channels)
    from hypnoflow.states.saved import SavedModel  # slow to import

    saved = SavedModel.of(folder, about)
    saved.check_stages()
    if about["from_signals"]:
        screened = screen_source(source, _settings(saved), _merged(about, channels))
        path, start, table = (
            screened.recording.path,
            screened.recording.start,
            saved_features(saved, screened),
        )
        leads = Montage(**about["montage"]).leads
        _warn_of_lacking(path, leads, available(leads, tuple(screened.usable_traces)))
    else:
        path, start = Path(str(source)), None
        if not isinstance(source, Path | str) or is_recording(path):
            raise InputError(folder, "it was fitted to feature tables", "Give it such a table")
        table = import_features(path)
    onset = table["onset"].to_numpy()
    wanted = within(onset, lights_period(lights, start, onset[-1] + STAGING_EPOCH_S))
    if wanted.sum() * STAGING_EPOCH_S > _LONGEST_NIGHT_H * 3600:
        warnings.warn(
            f"{path} spans over {_LONGEST_NIGHT_H} h, and features are standardised over all of "
            "it. Give lights_off and lights_on, unless the model's cohort was as long.",
            stacklevel=3,
        )
    return Scored(saved.stage(saved.epochs(table, wanted, path)), start, about["data"])


def _description(folder: Path) -> Any:
    if (folder / DESCRIPTION).exists():
        return read_json(folder / DESCRIPTION)
    near = [*folder.glob(f"*/{DESCRIPTION}"), *folder.glob(f"models/*/{DESCRIPTION}")]
    choices = ", ".join(sorted(str(path.parent.relative_to(folder)) for path in near))
    remedy = f"Name one of these in it: {choices}" if near else "Name a folder of results/*/models/"
    raise InputError(folder, f"it is not a model, as it has no {DESCRIPTION}", remedy)


def saved_features(saved: "SavedModel", screened: Screened, origin: float = 0.0) -> pd.DataFrame:
    """On the model's montage, and with its filters and bands."""
    about = saved.description
    montage = Montage(**about["montage"])
    if cause := lacking_leads(screened, montage):
        raise InputError(screened.recording.path, f"for this model, {cause}", _OTHER_MONTAGE)
    positions = saved.folder / about["positions"] if about.get("positions") else None
    options = {"origin": origin, "eeg": about["eeg"], "own_average": about["own_average"]}
    return feature_table(screened, montage, positions, _settings(saved), STAGING_EPOCH_S, **options)


def _settings(saved: "SavedModel") -> Settings:
    return validate(
        Settings, {key: saved.description[key] for key in _SAVED_SECTIONS}, str(saved.folder)
    )


def _merged(saved: Mapping[str, Any], channels: Config) -> dict[str, Any]:
    """The cohort's `channels`, under the caller's."""
    merged = dict(saved.get("channels", {}))
    for key, value in (channels or {}).items():
        merged[key] = {**merged.get(key, {}), **value} if isinstance(value, Mapping) else value
    return merged


def _deep(
    source: Source, folder: Path, about: Mapping[str, Any], lights: Lights, channels: Config
) -> Scored:
    if not has_torch():
        raise InputError(folder, "it is a deep model, which needs PyTorch", INSTALL_TORCH)
    cohort = about.get("source", {})  # how it was screened, if the workflow trained the model
    settings = load_settings({"quality": cohort.get("quality")})
    screened = screen_source(source, settings, _merged(cohort, channels), about["model"] == FSDM)
    recording = screened.recording
    period = lights_period(lights, recording.start, recording.end_s)
    if about["model"] == MICROSLEEP:
        from hypnoflow.deep.microsleep.scoring import detect_episodes

        table = detect_episodes(folder, cohort, screened, period)
    else:
        from hypnoflow.deep.scoring import load_stager

        stager = load_stager(folder)
        if not (present := stager.leads_in(screened)):
            cause = f"it has none of the model's leads ({listed(stager.leads)})"
            raise InputError(recording.path, cause, _OTHER_MONTAGE)
        _warn_of_lacking(recording.path, stager.leads, present)
        table = stager.stage(screened, 0.0, period)
    return Scored(table, recording.start, cohort.get("data", "real"))


def _warn_of_lacking(path: Path, leads: list[str], present: list[str]) -> None:
    if lacking := [lead for lead in leads if lead not in present]:
        warnings.warn(
            f"{path} lacks {listed(lacking)}, and is staged from the other leads.", stacklevel=2
        )
