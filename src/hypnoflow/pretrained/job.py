"""The job that gives one recording to the pretrained classifiers, for the methods to share."""

from collections.abc import Sequence
from pathlib import Path

from hypnoflow.io.results.arrays import save_arrays
from hypnoflow.io.results.json_files import read_json
from hypnoflow.pretrained.leads import best_of_montage
from hypnoflow.pretrained.staging import Person, stage_pretrained
from hypnoflow.signals.screening import Screened
from hypnoflow.stages import epoch_grid, within


def write_pretrained(
    screened: Screened, aligned: str, person: Person, montage: Sequence[str], path: Path | str
) -> None:
    """On the epochs and within the period that `align` found. `montage` has the cohort's EEG."""
    alignment = read_json(aligned)
    onset = epoch_grid(alignment["origin"], screened.recording.end_s)
    wanted = within(onset, alignment["period"])
    asked = best_of_montage(montage, screened.usable_traces)
    save_arrays(stage_pretrained(screened, onset, wanted, person, asked), path)
