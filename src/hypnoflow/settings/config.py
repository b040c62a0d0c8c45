"""The whole config: its model, and its validation with messages that say what to change."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import BaseModel, NonNegativeInt, ValidationError, field_validator, model_validator

from hypnoflow.errors import SettingsError
from hypnoflow.resources import RESOURCES, load_resource
from hypnoflow.settings.analysis import (
    ComponentSettings,
    FewLabelSettings,
    HmmSettings,
    ReportSettings,
    Space,
    StatisticsSettings,
    SvmSettings,
    ValidationSettings,
)
from hypnoflow.settings.base import Section
from hypnoflow.settings.cohort import CohortSettings
from hypnoflow.settings.fsdm import FsdmSettings
from hypnoflow.settings.microsleep import MicrosleepSettings
from hypnoflow.settings.signals import (
    CleaningSettings,
    FeatureSettings,
    MontageSettings,
    PreprocessSettings,
    QualitySettings,
)
from hypnoflow.settings.training import TrainingSettings
from hypnoflow.stages import STAGING_EPOCH_S

S = TypeVar("S", bound=Section)


class Settings(Section):
    cohorts: dict[str, CohortSettings] = {}
    epochs: list[int] = [30, 4]
    spaces: list[Space] = ["ica", "pca"]
    seed: NonNegativeInt = 0
    keep_preprocessed: bool = True
    quality: QualitySettings = QualitySettings()
    montage: MontageSettings = MontageSettings()
    preprocess: PreprocessSettings = PreprocessSettings()
    features: FeatureSettings = FeatureSettings()
    cleaning: CleaningSettings = CleaningSettings()
    components: ComponentSettings = ComponentSettings()
    hmm: HmmSettings = HmmSettings()
    svm: SvmSettings = SvmSettings()
    few_label: FewLabelSettings = FewLabelSettings()
    training: TrainingSettings = TrainingSettings()
    fsdm: FsdmSettings = FsdmSettings()
    microsleep: MicrosleepSettings = MicrosleepSettings()
    validation: ValidationSettings = ValidationSettings()
    statistics: StatisticsSettings = StatisticsSettings()
    report: ReportSettings = ReportSettings()

    @field_validator("cohorts")
    @classmethod
    def _safe_names(cls, cohorts: dict[str, CohortSettings]) -> dict[str, CohortSettings]:
        for name in cohorts:
            if not re.fullmatch(r"\w[\w.-]{0,63}", name):
                raise ValueError(f"name {name!r} with up to 64 letters, digits, _ . and - only")
        return cohorts

    @field_validator("epochs")
    @classmethod
    def _usable_epochs(cls, epochs: list[int]) -> list[int]:
        if STAGING_EPOCH_S not in epochs or not all(4 <= length <= 120 for length in epochs):
            raise ValueError("list 30, on which staging is scored, and any others from 4 to 120")
        return [STAGING_EPOCH_S, *sorted(set(epochs) - {STAGING_EPOCH_S})]

    @field_validator("spaces")
    @classmethod
    def _some_space(cls, spaces: list[Space]) -> list[Space]:
        if not spaces:
            raise ValueError("list ica, pca or both")
        return list(dict.fromkeys(spaces))

    @model_validator(mode="after")
    def _bands_within_passband(self) -> Self:
        low, high = self.preprocess.eeg
        for name, band in self.features.bands.items():
            if band[0] < low or band[1] > high:
                raise ValueError(
                    f"features.bands.{name} reaches outside preprocess.eeg ({low:g}-{high:g} Hz); "
                    "narrow the band, or set it to null"
                )
        return self


def load_settings(config: Mapping[str, Any], source: str = "the config") -> Settings:
    """Validate a parsed config. What it leaves out takes its default."""
    problems: list[str] = []
    tidied = tidy(config, Settings, "", problems)
    cohorts = tidied.get("cohorts")
    if isinstance(cohorts, dict):
        tidied["cohorts"] = {name: _with_preset(cohort) for name, cohort in cohorts.items()}
    refuse(problems, source)
    return validate(Settings, merge(Settings().plain(), tidied), source)


def validate(model: type[S], values: Mapping[str, Any], source: str) -> S:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = _explain(error)
    raise SettingsError(_listed(problems, source))


def refuse(problems: list[str], source: str) -> None:
    if problems:
        raise SettingsError(_listed(problems, source))


def _listed(problems: list[str], source: str) -> str:
    return "\n  ".join([f"Cannot use {source}:", *problems])


def merge(base: Mapping[str, Any], update: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in update.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = merge(base[key], value) if nested else value
    return merged


def tidy(value: Any, kind: Any, where: str, problems: list[str]) -> Any:
    """Fold the case of keys and choices, and take out unknown keys as `problems`."""
    if isinstance(kind, type) and issubclass(kind, BaseModel) and isinstance(value, Mapping):
        return _tidy_section(value, kind, where, problems)
    if get_origin(kind) is dict and isinstance(value, Mapping):
        inner = get_args(kind)[1]
        return {str(k): tidy(v, inner, f"{where}{k}.", problems) for k, v in value.items()}
    if get_origin(kind) is list:
        items = value if isinstance(value, list | tuple) else [value]
        return [tidy(item, get_args(kind)[0], where, problems) for item in items]
    if isinstance(value, str):
        choices = {choice.lower(): choice for choice in _choices(kind)}
        return choices.get(value.strip().lower(), value.strip())
    return value


def _tidy_section(
    section: Mapping[Any, Any], model: type[BaseModel], where: str, problems: list[str]
) -> dict[str, Any]:
    result = {}
    for written, value in section.items():
        key = re.sub(r"[\s-]+", "_", str(written).strip().lower())
        field = model.model_fields.get(key)
        if field is None:
            problems.append(f"{where}{written}: unknown setting. {_hint(key, model)}")
        elif value is not None or field.default is None:  # an emptied section keeps its defaults
            result[key] = tidy(value, field.annotation, f"{where}{key}.", problems)
    return result


def _choices(kind: Any) -> list[str]:
    if get_origin(kind) is Literal:
        return [choice for choice in get_args(kind) if isinstance(choice, str)]
    return [choice for inner in get_args(kind) for choice in _choices(inner)]


def setting_names(model: type[BaseModel] = Settings, prefix: str = "") -> list[str]:
    """The dotted name of every setting, with `NAME` for a cohort's name."""
    names = []
    for key, field in model.model_fields.items():
        kind = CohortSettings if key == "cohorts" else field.annotation
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            names += setting_names(kind, prefix + key + (".NAME." if key == "cohorts" else "."))
        else:
            names.append(prefix + key)
    return names


def _hint(key: str, model: type[BaseModel]) -> str:
    elsewhere = [name for name in setting_names() if name.rpartition(".")[2] == key]
    return _suggest(key, model.model_fields) or (
        f"Did you mean {' or '.join(elsewhere)}?"
        if elsewhere
        else f"Known here: {', '.join(model.model_fields)}."
    )


def _suggest(word: str, known: Iterable[str]) -> str:
    close = get_close_matches(word, list(known), n=1)
    return f"Did you mean {close[0]}?" if close else ""


def _with_preset(cohort: Any) -> Any:
    name = cohort.get("preset") if isinstance(cohort, dict) else None
    if f"{name}.yaml" not in {path.name for path in (RESOURCES / "presets").iterdir()}:
        return cohort
    return merge(load_resource(f"presets/{name}.yaml"), cohort)


def _explain(error: ValidationError) -> list[str]:
    """One line per key. Pydantic reports each branch of a union by itself."""
    wanted: dict[str, list[str]] = {}
    given: dict[str, Any] = {}
    for item in error.errors():
        parts = [p for p in item["loc"] if isinstance(p, str) and not _UNION_BRANCH.match(p)]
        key = ".".join(parts)
        wanted.setdefault(key, []).append(re.sub("^Value error, ", "", item["msg"]))
        given.setdefault(key, item["input"])
    lines = []
    for key, messages in wanted.items():
        text = "; or ".join(messages).replace("Input should", "it should")
        text = text.replace("Field required", "it is missing; add it")
        value = "" if isinstance(given[key], dict) else f" cannot be {given[key]!r:.80}"
        hint = _suggest(str(given[key]), re.findall(r"'([\w-]+)'", text)) if value else ""
        lines.append(f"{key}{value}: {text}. {hint}".strip(": "))
    return lines


_UNION_BRANCH = re.compile(r"(literal|dict|list|function-\w+)\[|constrained-|(int|str|float)$")
