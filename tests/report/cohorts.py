"""A results folder of two recordings, with whatever tables a test needs."""

import pandas as pd

from hypnoflow.io.results import write_table
from hypnoflow.report.results import Results
from hypnoflow.settings.config import Settings


def results_with(folder, scored=(), **tables):
    recordings = pd.DataFrame(
        {"recording": list("ab"), "subject": list("ab"), "status": "used", "notes": ""}
    )
    recordings = recordings.assign(period_start=0, period_end=600, usable_share=1)
    tables["qc__recordings"] = recordings.assign(scored=recordings["subject"].isin(scored))
    tables["qc__warnings"] = {"recording": [], "warning": []}
    tables["people"] = recordings.assign(group="", age="", sex="")
    for name, table in tables.items():
        write_table(pd.DataFrame(table), folder / f"{name.replace('__', '/')}.tsv")
    methods = {"hmm": ["hmm", "30s", "pca"], "hmm_ica": ["hmm", "30s", "ica"]}
    methods["few_label"] = ["few_label", "30s", "pca"]
    cohort = {"published": "anphy", "labels": False}
    return Results(folder, "lab", Settings().plain(), cohort, ["30s"], methods, {}, pd.DataFrame())
