# The paths, inputs and settings of ../microsleep_results.smk.
from hypnoflow.deep.microsleep.designs import DESIGNS


def microsleep_outputs(cohort):
    wanted = paths(OUT / "microsleep", cohort) + model_outputs(cohort)
    return wanted if COHORTS[cohort].settings.wakefulness else []


def detector_fits(wildcards):
    deep = plan(wildcards.cohort).deep
    own = [[method, fold] for method in deep.runs for fold in deep.fits]
    return own + [[method, POOLED] for method in deep.transfers]


def designs(cohort):
    deep = plan(cohort).deep
    runs = deep.runs | {method: transfer.run for method, transfer in deep.transfers.items()}
    return {method: DESIGNS[run.settings["network"]] for method, run in runs.items()}


def embedded_fit(wildcards):
    """The network that is made for this view if it is trained, and else the main one."""
    made = [m for m in plan(wildcards.cohort).deep.runs if designs(wildcards.cohort)[m].embedding]
    return filled(DEEP_FIT, **wildcards, method=[*made, MICROSLEEP][0], fold=1)


def embedding_settings(wildcards):
    own = {
        "recordings": SETTINGS.microsleep.tsne_recordings,
        "points": SETTINGS.microsleep.tsne_points,
    }
    return own | {"division": division(wildcards.cohort, MICROSLEEP)}


def detection_files(wildcards):
    fits, own = detector_fits(wildcards), plan(wildcards.cohort).deep.runs
    embedded = own and SETTINGS.microsleep.tsne_recordings
    return {
        "decisions": [filled(DECISIONS, **wildcards, method=m, fold=f) for m, f in fits],
        "fits": [filled(DEEP_FIT, **wildcards, method=m, fold=f) for m, f in fits if m in own],
        "embedding": expand(rules.microsleep_embedding.output, **wildcards) if embedded else [],
    }


def detection_settings(wildcards):
    kinds = {method: design.kind for method, design in designs(wildcards.cohort).items()}
    return {
        "fits": detector_fits(wildcards),
        "binary": [method for method, kind in kinds.items() if kind == "recurrent"],
        "folds": plan(wildcards.cohort).deep.folds,
        "division": division(wildcards.cohort, MICROSLEEP),
        "leads": trial_leads(wildcards)[0],
        "episodes": SECTION["microsleep"]["episodes"],
    }
