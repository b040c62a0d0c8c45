"""The microsleep detectors' settings. The defaults are those of the `paper` preset."""

from typing import Any, Literal, NamedTuple

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from hypnoflow.settings.models.schedule import Schedule

Network = Literal[
    "16s_dense", "2s", "4s", "8s", "16s", "32s", "16s_u", "16s_1c", "16s_embedding", "cnn_lstm"
]


class Design(NamedTuple):
    kind: Literal["dense", "windowed", "recurrent"] = "windowed"
    seconds: int = 16
    eog: bool = True
    embedding: bool = False  # a last layer of few features, for the t-SNE view


DESIGNS: dict[str, Design] = {
    "16s_dense": Design("dense"),
    **{f"{seconds}s": Design(seconds=seconds) for seconds in (2, 4, 8, 16, 32)},
    "16s_u": Design(),
    "16s_1c": Design(eog=False),
    "16s_embedding": Design(embedding=True),
    "cnn_lstm": Design("recurrent", 1),
}


class Settings(Schedule):
    network: Network = "16s_dense"
    rounds: PositiveInt = 3
    batch_size: int = Field(200, ge=2)
    learning_rate: PositiveFloat = 2e-3
    halve_after: PositiveInt | None = None
    weight_decay: NonNegativeFloat = 0.0
    keep: Literal["accuracy", "loss", "last"] = "last"
    width: PositiveInt = 32  # filters of the first block; the others have 2, 4 and 8 times as many
    equalise: bool = False  # give every test the same typical spectrum first
    dropout: float = Field(0.5, ge=0, lt=1)
    norm_momentum: float = Field(0.01, gt=0, le=1)  # of batch normalisation's running averages
    weighting: float = Field(1.0, ge=0, le=1)  # class weights are inverse frequencies to this power


PRESETS: dict[str, dict[str, Any]] = {
    "paper": {},
    "cpu": {
        "rounds": 5,
        "steps": 250,
        "batch_size": 48,
        "learning_rate": 3e-3,
        "decay": 0.6,
        "equalise": True,
        "width": 4,
        "dropout": 0.0,
        "norm_momentum": 0.05,
        "weighting": 0.25,
    },
}
_UNWEIGHTED = {"16s_u": {"weighting": 0.0}, "16s_embedding": {"weighting": 0.0}}
# Where a network differs from its preset
VARIANTS: dict[str, dict[str, dict[str, Any]]] = {
    "paper": {
        **_UNWEIGHTED,
        "16s_embedding": {"weighting": 0.0, "rounds": 1},
        "16s_dense": {
            "batch_size": 32,
            "rounds": 30,
            "decay": 0.9,
            "weighting": 0.25,
            "equalise": True,
        },
        "cnn_lstm": {"batch_size": 128, "rounds": 8, "dropout": 0.4},
    },
    "cpu": {
        **_UNWEIGHTED,
        "16s_dense": {"batch_size": 16},
        "cnn_lstm": {"batch_size": 12, "steps": 100},
    },
}
