"""Which jobs a cohort needs, once triage has said what it holds."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hypnoflow.errors import HypnoflowError
from hypnoflow.io.documents import read_json
from hypnoflow.settings.cohort import CohortSettings
from hypnoflow.settings.config import Settings
from hypnoflow.settings.models import MODELS
from hypnoflow.stages import STAGING_EPOCH_S
from hypnoflow.states.folds import fold_count
from hypnoflow.workflow.deep.plan import DeepPlan, deep_plan
from hypnoflow.workflow.views import POOLED, PROJECTED, Variant, variants, view_names

_MANY_FOLDS = 50
_BATCH = 25  # recordings per job, where the imports take as long as a recording or two


@dataclass(frozen=True)
class Plan:
    origins: dict[str, float]  # of the epoch grid, for each recording that is used
    montage: dict[str, Any]
    reduced: list[str]
    from_signals: bool
    views: list[str]  # none without EEG, and for wakefulness tests
    folds: list[str]
    methods: dict[str, Variant]
    deep: DeepPlan = field(default_factory=DeepPlan)

    @property
    def recordings(self) -> list[str]:
        return list(self.origins)

    @property
    def fits(self) -> list[str]:
        return [*self.folds, POOLED]

    @property
    def batches(self) -> list[list[str]]:
        names = self.recordings
        return [names[at : at + _BATCH] for at in range(0, len(names), _BATCH)]


def load_plan(path: Path | str, name: str, settings: Settings, cohort: CohortSettings) -> Plan:
    decided = read_json(path)
    if not decided["origins"]:
        reasons = [f"{recording}: {reason}" for recording, reason in decided["reasons"].items()]
        where = f"No recording of {name} can be used; see results/{name}/qc/recordings.tsv."
        raise HypnoflowError("\n  ".join([where, *reasons[:5]]))
    wanted = 1 if cohort.split.test else settings.validation.folds
    folds = fold_count(decided["scored_subjects"], wanted)
    if folds > _MANY_FOLDS:
        print(
            f"Warning: {name} has {folds} folds, and each refits every model, so the cost of "
            f"leave-one-out grows with the square of the cohort. `validation: {{folds: 10}}` "
            f"would take about 1/{folds // 10} of the time.",
            file=sys.stderr,
        )
    reduced = bool(decided["reduced"])
    deep = deep_plan(name, settings, cohort, decided, folds)
    with_states = decided["with_eeg"] and not cohort.wakefulness
    lengths = settings.epochs if decided["from_signals"] else [STAGING_EPOCH_S]
    own = variants(
        [method for method in cohort.methods if method not in MODELS], settings.spaces, reduced
    )
    projected = {PROJECTED: Variant(PROJECTED)} if cohort.project_into else {}
    return Plan(
        origins=decided["origins"],
        montage=decided["montage"],
        reduced=decided["reduced"],
        from_signals=decided["from_signals"],
        views=view_names(lengths, reduced) if with_states else [],
        folds=[str(fold + 1) for fold in range(folds)],
        methods=(own if with_states else {}) | projected | deep.methods,
        deep=deep,
    )
