"""The settings that the report states or obeys. The Snakefile imports this, so it stays light."""

from collections.abc import Iterator, Mapping
from typing import Any

from hypnoflow.settings.cohort import CohortSettings
from hypnoflow.settings.config import Settings
from hypnoflow.workflow.plan import Plan
from hypnoflow.workflow.views import POOLED

_SECTIONS = (
    *("epochs", "spaces", "seed", "quality", "montage", "preprocess", "features", "cleaning"),
    *("components", "hmm", "svm", "few_label", "training", "fsdm", "microsleep"),
    *("validation", "statistics", "report"),
)
_OF_COHORT = (
    "data",
    "preset",
    "crop",
    "crop_margin_minutes",
    "covariates",
    "replication",
    "published",
)


def report_settings(settings: Settings, cohort: CohortSettings, plan: Plan) -> dict[str, Any]:
    sections, own = settings.plain(), cohort.plain()
    return {
        "sections": {name: sections[name] for name in _SECTIONS},
        "cohort": {
            **{name: own[name] for name in _OF_COHORT},
            "eeg": own["channels"]["eeg"],
            "positions": own["channels"]["positions"],
            "labels": bool(cohort.labels),
            "split": bool(cohort.split.test),
            "projected": bool(cohort.project_into),
        },
        "views": plan.views,
        "folds": plan.folds,
        "methods": {name: list(variant) for name, variant in plan.methods.items()},
        "from_signals": plan.from_signals,
        "deep": _deep(settings, cohort, plan),
    }


def _deep(settings: Settings, cohort: CohortSettings, plan: Plan) -> dict[str, Any]:
    deep = plan.deep
    return {
        "runs": {name: run.settings for name, run in deep.runs.items()},
        "transfers": {name: transfer.cohort for name, transfer in deep.transfers.items()},
        "batches": len(plan.batches),
        "leads": deep.leads,
        "sensors": list(deep.sensors),
        "sampler": settings.fsdm.sampler(settings.training.preset, settings.training.seed).plain(),
        "trial_leads": deep.trial_leads and list(deep.trial_leads),
        "folds": deep.folds,
        "saved": deep.saved,
        "explained": deep.explained,
        "explain": bool(cohort.explain),
    }


def fitted_hmms(settings: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The view, space and fold of each HMM. Folds are fitted only where a method needs them."""
    staged = {
        view for stager, view, _ in settings["methods"].values() if stager in ("hmm", "few_label")
    }
    for view in settings["views"]:
        for space in settings["sections"]["spaces"]:
            for fold in [POOLED, *(settings["folds"] if view in staged else ())]:
                yield view, space, fold
