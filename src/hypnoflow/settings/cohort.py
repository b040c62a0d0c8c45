"""One cohort's settings: where its files are, how to read them, and what to run on them."""

from typing import Any, Literal, Self

from pydantic import NonNegativeFloat, field_validator, model_validator

from hypnoflow.resources import load_resource
from hypnoflow.settings.inputs import ChannelSettings, ScoringSettings
from hypnoflow.settings.microsleep import Split

Method = Literal[
    "hmm",
    "few_label",
    "svm",
    "yasa",
    "protosleepnet",
    "seqsleepnet",
    "sesm",
    "eegnet",
    "fsdm",
    "microsleep",
]
SAVED_STAGERS = ("hmm", "svm", "few_label")  # on components; each has a folder in `models/`
Crop = Literal["none", "lights", "sleep"]


class AlignSettings(ScoringSettings):
    crop: Crop = "lights"
    crop_margin_minutes: NonNegativeFloat = 30.0

    @field_validator("coding")
    @classmethod
    def _known_coding(cls, coding: Any) -> Any:
        known = load_resource("codings.yaml")["codings"]
        if isinstance(coding, str) and coding.lower() not in known:
            raise ValueError(f"use one of {', '.join(known)}, or a mapping such as {{0: W, 1: N1}}")
        return coding.lower() if isinstance(coding, str) else coding


class CohortSettings(AlignSettings):
    samples: str
    methods: list[Method] = ["hmm", "few_label", "svm", "yasa"]
    data: Literal["real", "surrogate", "simulated"] = "real"
    preset: Literal["anphy", "sleep-edf", "shhs", "mesa", "hmc", "isruc", "bern"] | None = None
    channels: ChannelSettings = ChannelSettings()
    reject: str | None = None
    labels: str | None = None
    covariates: list[str] = []
    replication: bool = False
    published: Literal["anphy", "sleep-edf", "bern"] | None = None
    deep_leads: list[str] = []
    sensors: list[str] = []
    split: Split = Split()
    project_into: str | None = None
    trained_on: list[str] = []
    explain: dict[str, list[NonNegativeFloat]] = {}

    @field_validator("explain")
    @classmethod
    def _with_times(cls, times: dict[str, list[float]]) -> dict[str, list[float]]:
        return {recording: own for recording, own in times.items() if own}

    @field_validator("methods")
    @classmethod
    def _one_kind(cls, methods: list[Method]) -> list[Method]:
        if "microsleep" in methods and len(set(methods)) > 1:
            raise ValueError(
                "microsleep is for wakefulness tests; give nights a cohort of their own"
            )
        return methods

    @model_validator(mode="after")
    def _split_of_tests(self) -> Self:
        if self.split.test and not self.wakefulness:
            raise ValueError("`split` is for `methods: [microsleep]`; nights use validation.folds")
        return self

    @property
    def wakefulness(self) -> bool:
        """Whether the recordings are wakefulness tests, and not nights."""
        return "microsleep" in self.methods

    @property
    def alignment(self) -> AlignSettings:
        return AlignSettings(**{name: getattr(self, name) for name in AlignSettings.model_fields})
