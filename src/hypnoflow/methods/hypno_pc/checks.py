"""What can be refused about `project_into` and a filled-in sheet before any job starts."""

from collections.abc import Mapping
from pathlib import Path

from hypnoflow.cohort.filled_sheet import require_copy
from hypnoflow.errors import SettingsError
from hypnoflow.io.results.json_files import read_json
from hypnoflow.io.tabular.sheet import Sample
from hypnoflow.settings.cohort import CohortSettings


def check_projection(
    name: str, cohorts: Mapping[str, CohortSettings], samples: Mapping[str, Sample]
) -> None:
    if (target := cohorts[name].project_into) is None:
        return
    if target in cohorts:
        fits = target != name and "hmm" in cohorts[target].methods
    else:
        fits = read_json(Path(target, "model.json")).get("stager") == "hmm"
    if not fits or cohorts[name].wakefulness:
        raise SettingsError(
            f"cohorts.{name}.project_into: a cohort of nights can name another cohort with hmm in "
            "`methods`, or the folder models/hmm of an earlier run."
        )


def protect_filled_sheet(
    name: str, cohorts: Mapping[str, CohortSettings], samples: Mapping[str, Sample]
) -> None:
    require_copy(Path("results", name, "few_label", "to_score.tsv"), name, cohorts[name].labels)
