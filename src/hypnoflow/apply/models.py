"""Any folder of `models/`, applied to a new recording."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from hypnoflow.apply.recording import (
    Config,
    Lights,
    Source,
    analysed_period,
    feature_table,
    lacking_leads,
    lights_period,
    screen_source,
    warn,
)
from hypnoflow.deep.files import DESCRIPTION
from hypnoflow.deep.install import INSTALL_TORCH, has_torch
from hypnoflow.errors import InputError
from hypnoflow.features.imported import import_features
from hypnoflow.io.documents import read_json
from hypnoflow.io.inspection import is_recording
from hypnoflow.settings.config import Settings, load_settings, validate
from hypnoflow.settings.models import FSDM, MICROSLEEP, MODELS
from hypnoflow.signals.montage import Montage, listed
from hypnoflow.signals.screening import Screened
from hypnoflow.stages import STAGING_EPOCH_S, within

if TYPE_CHECKING:
    from hypnoflow.states.saved import SavedModel

_SAVED_SECTIONS = ("quality", "preprocess", "features")
_LONGEST_NIGHT_H = 14
_TABLES_ONLY = "it was fitted to feature tables", "Give it such a table"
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
        screened = screen_for(saved, source, channels)
        path, start = screened.recording.path, screened.recording.start
        period, table = analysed_period(screened, lights), saved_features(saved, screened)
    else:
        path, start = Path(str(source)), None
        if not isinstance(source, Path | str) or is_recording(path):
            raise InputError(folder, *_TABLES_ONLY)
        table = import_features(path)
        period = lights_period(lights, None, table["onset"].iloc[-1] + STAGING_EPOCH_S)
    wanted = within(table["onset"].to_numpy(), period)
    if wanted.sum() * STAGING_EPOCH_S > _LONGEST_NIGHT_H * 3600:
        warn(
            path,
            f"It spans over {_LONGEST_NIGHT_H} h, and features are standardised over all of "
            "it. Give lights_off and lights_on, unless the model's cohort was as long.",
        )
    night = saved.epochs(table, wanted, path)
    warn_of_lacking(path, saved.lacking(table))
    return Scored(saved.stage(night), start, about["data"])


def screen_for(saved: "SavedModel", source: Source, channels: Config) -> Screened:
    """As the model's cohort was screened."""
    if not saved.description["from_signals"]:
        raise InputError(saved.folder, *_TABLES_ONLY)
    return screen_source(source, _settings(saved), channels, saved.description["channels"])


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


def _deep(
    source: Source, folder: Path, about: Mapping[str, Any], lights: Lights, channels: Config
) -> Scored:
    if not has_torch():
        raise InputError(folder, "it is a deep model, which needs PyTorch", INSTALL_TORCH)
    if about["model"] == FSDM and "source" not in about:
        raise InputError(folder, "it is only one of FSDM's networks", "Name the folder above it")
    cohort = about.get("source", {})  # how it was screened, if the workflow trained the model
    settings = load_settings({"quality": cohort.get("quality")})
    screened = screen_source(
        source, settings, channels, cohort.get("channels"), about["model"] == FSDM
    )
    recording, period = screened.recording, analysed_period(screened, lights)
    if about["model"] == MICROSLEEP:
        from hypnoflow.deep.microsleep.scoring import detect_episodes

        table, notes = detect_episodes(folder, cohort, screened, period)
        for note in notes:
            warn(recording.path, note)
    else:
        from hypnoflow.deep.scoring import load_stager

        stager = load_stager(folder)
        if not (present := stager.leads_in(screened)):
            cause = f"it has none of the model's leads ({listed(stager.leads)})"
            raise InputError(recording.path, cause, _OTHER_MONTAGE)
        warn_of_lacking(recording.path, [lead for lead in stager.leads if lead not in present])
        table = stager.stage(screened, 0.0, period)
    return Scored(table, recording.start, cohort.get("data", "real"))


def warn_of_lacking(source: Path | str, leads: list[str]) -> None:
    if leads:
        warn(source, f"It lacks {listed(leads)}, so the model sees only its other leads.")
