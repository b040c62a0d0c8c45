"""Staging one recording with any saved model or with none, and warning where that may mislead."""

import math
from numbers import Real
from pathlib import Path
from pkgutil import resolve_name

import numpy as np

from hypnoflow.cohort.one_recording import Config, Lights, Source, warn
from hypnoflow.cohort.saved import SavedModel, Scored
from hypnoflow.errors import HypnoflowError
from hypnoflow.methods.registry import METHODS
from hypnoflow.pipeline.saved_models import load_saved
from hypnoflow.pretrained import plausibility
from hypnoflow.pretrained.staging import Person, doubts_of_recording
from hypnoflow.signals.screening import Screened
from hypnoflow.stages import UNSCORED, to_codes


def score_recording(
    recording: Source, model: Path | str | None, lights: Lights, channels: Config, person: Person
) -> Scored:
    """Without a model, the recommended method stages it from its pretrained start."""
    person = _checked(person)
    saved = _pretrained_model() if model is None else load_saved(Path(model))
    scored = saved.for_person(person).score(recording, lights, channels)
    of_night, of_size = _doubts(scored) if "stage" in scored.table else ("", "")
    source = scored.source.recording.path if isinstance(scored.source, Screened) else recording
    if of_night:
        warn(
            str(source),
            f"It is unlike the nights that the model learned from: {of_night}. Its stages may be "
            "wrong, and wake may be called sleep. Check them against the signal.",
        )
    of_child = of_size if person.age is None else plausibility.doubt_of_age(person.age)
    if of_child and not saved.knows_children:
        warn(
            str(source),
            f"It is unlike the nights of adults: {of_child}. Children's sleep looks different, so "
            "check its stages unless the model's cohort was of the same age.",
        )
    return scored


def _checked(person: Person) -> Person:
    age, sex = person.age, person.sex
    if age is not None and not (isinstance(age, Real) and math.isfinite(age) and 0 <= age < 120):
        raise HypnoflowError(f"The age is {age!r}. Give it in years, from 0 to under 120.")
    if sex is not None and str(sex).upper() not in ("F", "M", "FEMALE", "MALE"):
        raise HypnoflowError(f"The sex is {sex!r}. Give F or M, or leave it out.")
    return Person(age, sex and sex[0].upper())


def _pretrained_model() -> SavedModel:
    method = next(method for method in METHODS.values() if method.recommended)
    return resolve_name(str(method.load))(None)


def _doubts(scored: Scored) -> tuple[str, str]:
    """By its EEG, else by its feature table, else by the stages that it was given."""
    onset, stage = scored.table["onset"].to_numpy(float), to_codes(scored.table["stage"])
    staged, source = stage != UNSCORED, scored.source
    if isinstance(source, Screened):
        if doubts := doubts_of_recording(source, onset, staged):
            return doubts
    elif source is not None:
        values = source.drop(columns="onset").to_numpy(np.float32)[staged]
        if doubt := plausibility.doubt_of_table(values):
            return doubt, ""
    return plausibility.doubt_of_stages(stage[staged]), ""
