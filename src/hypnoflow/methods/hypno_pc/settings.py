"""Settings of the components, the states and the stagers that are built on them."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, model_validator

from hypnoflow.settings.analysis import Folds
from hypnoflow.settings.base import Section, Share

States = Annotated[int, Field(ge=2, le=40)]

FOUND_AGAIN = 0.35  # the mean kappa between two halves' states that a number of states must reach
WORTHWHILE_NATS = 0.015  # that each state must add per held-out epoch, however long the nights
STABLE_STATE = 0.5  # the kappa that a state must reach, from other seeds and in the worse half
STABLE_COMPONENT = 0.8  # the correlation that a component must reach with its counterparts
SUBJECTS_TO_HALVE = 6  # fewer than three people cannot stand for a cohort


class ComponentSettings(Section):
    variance: Share = 0.9
    major: Share = 0.02
    max_components: int = Field(default=128, ge=2)
    true_sources: bool = False
    ica_starts: PositiveInt = 6


class HmmSettings(Section):
    states: Literal["auto"] | States = "auto"
    min_states: States = 2
    max_states: States = 16
    rule: Literal["reproducible", "bic", "paper"] = "reproducible"
    selection_folds: Folds = 3
    starts: PositiveInt = 3
    moves: NonNegativeInt = 4
    shrinkage: float = Field(default=0.25, ge=0, le=1)
    naming: Literal["soft", "typical"] = "soft"
    tolerance: PositiveFloat = 3e-4
    max_iterations: PositiveInt = 200
    max_epochs: int = Field(default=200_000, ge=1000)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_states > self.max_states:
            raise ValueError("min_states must not exceed max_states")
        return self

    def for_replication(self) -> Self:
        """The paper's choices, in place of those of our defaults that depart from it."""
        paper = {"rule": "paper", "shrinkage": 0.0, "naming": "typical"}
        defaults = HmmSettings()
        unchanged = [key for key in paper if getattr(self, key) == getattr(defaults, key)]
        return self.model_copy(update={key: paper[key] for key in unchanged})


class SvmSettings(Section):
    c: PositiveFloat = 1.0
    max_epochs: int = Field(default=50_000, ge=1000)
    curve_epochs: int = Field(default=10_000, ge=1000)


class FewLabelSettings(Section):
    share: Share = 0.01
    max_labels: int = Field(default=2000, ge=10)
    recipe: Literal["extended", "plain"] = "extended"
