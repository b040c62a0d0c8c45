"""The adaptive stager as the pipeline sees it."""

from collections.abc import Mapping
from pathlib import Path

from hypnoflow.cohort.filled_sheet import require_copy
from hypnoflow.cohort.views import MAIN_VIEW, Variant
from hypnoflow.io.tabular.sheet import Sample
from hypnoflow.methods.adaptive.settings import AdaptiveSettings
from hypnoflow.methods.record import Context, Method, MethodPlan, Needs, Predictions
from hypnoflow.settings.cohort import CohortSettings


def _plan(context: Context) -> MethodPlan:
    if not context.runs("adaptive"):
        return MethodPlan()
    variant = Variant("adaptive", MAIN_VIEW, context.settings.spaces[0])
    parts = [f"work/adaptive/fold-{fold}" for fold in context.fits]
    recordings = [name for name, sample in context.samples.items() if sample.signals]
    return MethodPlan(
        predictions={"adaptive": Predictions(variant, parts)},
        outputs={"all": ["adaptive", "models/adaptive"]},
        details={} if context.triaged.from_signals else {"recordings_beside_tables": recordings},
    )


def _protect_filled_sheet(
    name: str, cohorts: Mapping[str, CohortSettings], samples: Mapping[str, Sample]
) -> None:
    require_copy(Path("results", name, "adaptive", "to_review.tsv"), name, cohorts[name].labels)


ADAPTIVE = Method(
    name="adaptive",
    title="A pretrained start, adapted to the cohort and to its labels",
    default=True,
    recommended=True,
    needs=Needs(montage=False),
    settings={"adaptive": AdaptiveSettings},
    check=_protect_filled_sheet,
    plan=_plan,
    load="hypnoflow.methods.adaptive.saved:SavedAdaptive.load",
    report="hypnoflow.methods.adaptive.section:REPORT",
)
