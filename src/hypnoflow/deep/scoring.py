"""Staging a recording that a model's cohort did not hold."""

import tempfile
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from hypnoflow.deep.files import DESCRIPTION
from hypnoflow.deep.fsdm.ensemble import Ensemble
from hypnoflow.deep.fsdm.summary import present
from hypnoflow.deep.inputs import open_inputs
from hypnoflow.deep.leads import prepare_inputs
from hypnoflow.deep.model import load_model
from hypnoflow.deep.prediction import predict
from hypnoflow.errors import InputError
from hypnoflow.io.documents import read_json
from hypnoflow.settings.fsdm import SamplerSettings
from hypnoflow.settings.models import FSDM
from hypnoflow.settings.models.fsdm import PRIOR
from hypnoflow.signals.groups import source
from hypnoflow.signals.screening import Screened
from hypnoflow.stages import epoch_grid, within


class SavedStager(ABC):
    leads: list[str]

    def leads_in(self, screened: Screened) -> list[str]:
        return [lead for lead in self.leads if source(lead, screened.usable_traces)]

    @abstractmethod
    def stage(self, screened: Screened, origin: float, period: Sequence[float]) -> pd.DataFrame:
        """The prediction table, from those of the leads that the recording has."""


def load_stager(folder: Path) -> SavedStager:
    return (_Factorised if read_json(folder / DESCRIPTION)["model"] == FSDM else _Single)(folder)


class _Single(SavedStager):
    def __init__(self, folder: Path) -> None:
        self.model = load_model(folder)
        self.leads = list(self.model.channels)

    def stage(self, screened: Screened, origin: float, period: Sequence[float]) -> pd.DataFrame:
        with tempfile.TemporaryDirectory() as folder:
            path, frames = Path(folder, "inputs.safetensors"), self.model.preprocessing["frames"]
            prepare_inputs(screened, self.leads, frames, path, origin, period)
            return predict(self.model, open_inputs(path))


class _Factorised(SavedStager):
    def __init__(self, folder: Path) -> None:
        own = read_json(folder / DESCRIPTION)["source"]
        folders = {name: folder / name for name in (PRIOR, *own["sensors"].values())}
        for lost in (path for path in folders.values() if not (path / DESCRIPTION).exists()):
            raise InputError(folder, f"its network {lost.name} is missing", "Copy the model again")
        self.ensemble = Ensemble.load(folders, own["sensors"], SamplerSettings(**own["sampler"]))
        self.leads, self.scales = list(self.ensemble.networks), own["scales"]

    def stage(self, screened: Screened, origin: float, period: Sequence[float]) -> pd.DataFrame:
        from hypnoflow.deep.fsdm.recordings import read_sensors  # slow to import

        grid = epoch_grid(origin, screened.recording.end_s)
        wanted, staged, encoded = within(grid, period), np.zeros(len(grid), bool), {}
        for sensor, epochs in read_sensors(screened, self.leads, self.scales, origin, period):
            encoded[sensor] = self.ensemble.encode(sensor, epochs)
            staged[wanted] |= present(epochs)
        return self.ensemble.draw(encoded, int(wanted.sum())).table(grid, wanted, staged)
