"""A fit's folders as the model that `hypnoflow score` takes."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hypnoflow import __version__
from hypnoflow.deep.files import DESCRIPTION, WEIGHTS
from hypnoflow.io.documents import read_json, write_json
from hypnoflow.settings.models import FSDM


def save_fit(fits: Sequence[Path], source: Mapping[str, Any], folder: Path) -> None:
    """FSDM has a fit for each network, the prior's first. Those trained become subfolders."""
    about = read_json(fits[0] / DESCRIPTION)
    if about["model"] == FSDM:
        del about["with_sensor"]
        for fit in filter(lambda fit: (fit / WEIGHTS).exists(), fits):
            (folder / fit.name).mkdir()
            for name in (WEIGHTS, DESCRIPTION):
                shutil.copyfile(fit / name, folder / fit.name / name)
        trained = {s: name for s, name in source["sensors"].items() if (folder / name).exists()}
        source = {**source, "sensors": trained}
    else:
        shutil.copyfile(fits[0] / WEIGHTS, folder / WEIGHTS)
    write_json(about | {"source": {"hypnoflow": __version__, **source}}, folder / DESCRIPTION)
