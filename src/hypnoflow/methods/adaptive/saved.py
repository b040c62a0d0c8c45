"""A folder `models/adaptive`, or the pretrained start alone, applied to a new recording."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from hypnoflow.cohort.one_recording import (
    Config,
    Lights,
    Source,
    analysed_period,
    lights_period,
    screen_source,
    warn,
)
from hypnoflow.cohort.saved import SavedModel, Scored
from hypnoflow.errors import InputError
from hypnoflow.features.imported import import_features
from hypnoflow.io.recording.open import is_recording
from hypnoflow.io.results.json_files import read_json
from hypnoflow.methods.adaptive.nights import Night, channel_of
from hypnoflow.methods.adaptive.stager import Stager
from hypnoflow.methods.adaptive.storage import load_stager
from hypnoflow.pretrained.leads import CENTRAL
from hypnoflow.pretrained.staging import Person, stage_pretrained
from hypnoflow.settings.signals import QualitySettings
from hypnoflow.settings.validation import validate
from hypnoflow.signals.montage import listed
from hypnoflow.stages import STAGING_EPOCH_S, epoch_grid, within

_DESCRIBED = {"parts", "from_signals", "data", "quality", "channels"}


@dataclass(frozen=True)
class SavedAdaptive(SavedModel):
    stager: Stager = field(default_factory=Stager)
    description: dict[str, Any] = field(default_factory=dict)
    folder: Path = Path()
    person: Person = field(default_factory=Person)

    @classmethod
    def load(cls, folder: Path | None) -> Self:
        """Without a folder, it is the pretrained start."""
        if folder is None:
            return cls()
        description = read_json(folder / "model.json")
        if absent := sorted(_DESCRIBED - set(description)):
            raise InputError(folder, f"its model.json lacks `{absent[0]}`", "Copy the model again")
        return cls(load_stager(folder, description["parts"]), description, folder)

    @property
    def knows_children(self) -> bool:
        return self.stager.linear is not None and self.description.get("children", False)

    def for_person(self, person: Person) -> Self:
        return replace(self, person=person)

    def score(self, recording: Source, lights: Lights, channels: Config) -> Scored:
        if not self.description.get("from_signals", True):
            return self._score_table(recording, lights)
        quality = validate(QualitySettings, self.description.get("quality", {}), str(self.folder))
        screened = screen_source(recording, quality, channels, self.description.get("channels"))
        path, onset = screened.recording.path, epoch_grid(0.0, screened.recording.end_s)
        wanted = within(onset, analysed_period(screened, lights))
        pretrained = stage_pretrained(screened, onset, wanted, self.person, self._channels)
        if not pretrained.staged.any():
            raise InputError(path, "it has no usable epochs", "Check its signals, and the lights")
        night, stager = Night.of_signals(pretrained), self.stager
        if stager.falls_back(night):
            warn(path, self._why_only_pretrained(night))
            stager = Stager()
        if stager.linear is None and pretrained.eeg_leads[0] not in CENTRAL:
            leads = listed([lead for lead in pretrained.eeg_leads if lead not in CENTRAL])
            warn(
                path,
                f"It is staged on {leads}, which is not labelled as a central lead such as C4-M1. "
                "The pretrained stager knows only those, and may be less accurate on others.",
            )
        data = self.description.get("data", "real")
        return Scored(stager.stage(night), screened.recording.start, data, screened)

    def _score_table(self, recording: Source, lights: Lights) -> Scored:
        if not isinstance(recording, Path | str) or is_recording(Path(recording)):
            cause = "the model was fitted to feature tables"
            raise InputError(self.folder, cause, "Give it such a table, or leave out the model")
        if self.stager.first_guess is None:
            cause = "it names no stages, as its feature tables had no labels"
            raise InputError(self.folder, cause, "Score some nights or epochs, and run again")
        table = import_features(recording)
        onset = table["onset"].to_numpy()
        period = lights_period(lights, None, onset[-1] + STAGING_EPOCH_S)
        night = Night.of_table(table, within(onset, period))
        if night.usable.sum() < 2:
            raise InputError(recording, "it has no usable epochs", "Check it, and the lights")
        if self.stager.basis(night) is None:
            cause = "it lacks over half of the model's features"
            raise InputError(recording, cause, "Use a model that was fitted to these channels")
        if lacking := self._lacking(night):
            warn(recording, f"It lacks {listed(lacking)}, so the model sees only its other leads.")
        if missing := self.description.get("fit", {}).get("missing_stages"):
            warn(recording, f"The model seldom or never finds {missing}, for lack of such labels.")
        return Scored(self.stager.stage(night), None, self.description["data"], table)

    def _why_only_pretrained(self, night: Night) -> str:
        if lacking := self._lacking(night):
            return f"It lacks {listed(lacking)}, so it has only the pretrained stages."
        return "The model's leads are bad in much of it, so it has only the pretrained stages."

    @property
    def _channels(self) -> list[str]:
        columns = self.stager.scaling.columns.tolist() if self.stager.scaling else []
        return list(dict.fromkeys(map(channel_of, columns)))

    def _lacking(self, night: Night) -> list[str]:
        """The model's channels of which the night has no value at all."""
        held = set(map(channel_of, night.features.dropna(axis=1, how="all").columns))
        return [channel for channel in self._channels if channel not in held]
