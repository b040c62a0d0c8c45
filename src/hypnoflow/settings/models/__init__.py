"""The deep models by name. Each has a module here with `Settings` and `PRESETS`."""

from collections.abc import Mapping
from typing import Any

from hypnoflow.settings.models import eegnet, fsdm, microsleep, protosleepnet, seqsleepnet, sesm
from hypnoflow.settings.models.schedule import Schedule, SequenceSettings, WaveformSettings

PROTOTYPE_MODEL, BASELINE_MODEL = "protosleepnet", "seqsleepnet"
SESM, FSDM, MICROSLEEP = "sesm", "fsdm", "microsleep"
MODELS = {
    PROTOTYPE_MODEL: protosleepnet,
    BASELINE_MODEL: seqsleepnet,
    SESM: sesm,
    "eegnet": eegnet,
    FSDM: fsdm,
    MICROSLEEP: microsleep,
}
SPECTROGRAM_MODELS = [
    name for name in MODELS if issubclass(MODELS[name].Settings, SequenceSettings)
]
WAVEFORM_MODELS = [name for name in MODELS if issubclass(MODELS[name].Settings, WaveformSettings)]
STAGERS = [*SPECTROGRAM_MODELS, *WAVEFORM_MODELS]  # one network each, which stages epochs


def settings_type(model: str) -> type[Schedule]:
    return MODELS[model].Settings


def preset_settings(model: str, preset: str, own: Mapping[str, Any]) -> dict[str, Any]:
    """The preset's values under the user's `own`, which may name a variant of the model."""
    values = MODELS[model].PRESETS[preset]
    if model == MICROSLEEP:
        network = own.get("network", microsleep.Settings.model_fields["network"].default)
        values = values | microsleep.VARIANTS[preset].get(str(network), {})
    return values | dict(own)
