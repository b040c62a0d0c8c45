"""What a reader must know before trusting the figures, and why a method has no results."""

from collections.abc import Iterator

from hypnoflow.report.blocks import counted, listed
from hypnoflow.report.results import Results, choice_title

_FEW_SUBJECTS = 10
_FEW_LABELS = 10
_POOR_KAPPA = 0.4


def warnings(results: Results) -> Iterator[str]:
    yield from depth_warning(results) if results.views else ()
    yield from _of_agreement(results)
    yield from _of_fits(results) if results.views else ()
    for warning, own in results.table("qc/warnings").groupby("warning", sort=False):
        yield f"{listed(own['recording'])}: {warning}"


def depth_warning(results: Results) -> Iterator[str]:
    """With few leads or unusual features, the largest source of variance may not be depth."""
    table = results.table(f"decomposition/{results.views[0]}/by_stage").query("component == 'PC1'")
    medians = table.set_index("stage")["median"].reindex(["W", "N2", "N3"]).dropna()
    if not medians.is_monotonic_decreasing:
        yield (
            "In this cohort the median of PC1 does not fall from W through N2 to N3, so do not "
            "read the Hypno-PC, the depth markers or the order of the states as sleep depth. See "
            "Components."
        )


def _of_agreement(results: Results) -> Iterator[str]:
    subjects = results.scored_subjects
    if 1 < subjects < _FEW_SUBJECTS:
        yield (
            f"Only {subjects} subjects are scored, so the number of states and the agreement can "
            "change much with one subject more, and the intervals are rough."
        )
    kappa = results.table("agreement/summary").query("group == 'all' and classes == 5")
    if poor := kappa.query("metric == 'kappa' and mean < @_POOR_KAPPA")["method"].tolist():
        yield f"Kappa is below {_POOR_KAPPA} for {listed(poor)}. Do not rely on those stages."


def _of_fits(results: Results) -> Iterator[str]:
    fits = results.fits
    if unsettled := int((~fits["converged"].astype(bool)).sum()):
        yield (
            f"{unsettled} of {counted(len(fits), 'HMM fit')} stopped before converging. "
            "Raise `hmm.max_iterations`."
        )
    hmm = results.settings["hmm"]
    capped = fits[(fits["fold"] == "all") & (fits["states"] == hmm["max_states"])]
    if hmm["states"] == "auto" and len(capped):
        views = " and at ".join(
            choice_title("view", view) for view in dict.fromkeys(capped["view"])
        )
        yield (
            f"The number of states reached `hmm.max_states` ({hmm['max_states']}) at {views}. "
            "More states might fit better."
        )
    selection = results.table(f"states/{results.views[0]}/{results.spaces[0]}/selection")
    if hmm["states"] == "auto" and selection.empty:
        yield "The 30-s epochs are too few to choose a number of states, so the fewest were fitted."
    mixed = (results.table(f"decomposition/{view}/mixed_effects") for view in results.views)
    if any((table["status"] == "failed").any() for table in mixed):
        yield "Some mixed models failed, and have no interval or p-value. Their table marks them."


def not_run(results: Results) -> Iterator[str]:
    if not results.views:
        yield (
            "Not every recording has EEG on a common montage, so there are no features, components "
            "or states, and of the cohort's own methods only `fsdm` can run."
        )
        return
    subjects, borrowed = results.scored_subjects, results.borrowed_leads
    stagers = {variant[0] for name, variant in results.methods.items() if name not in borrowed}
    learners = listed(f"`{name}`" for name in sorted(stagers - {"yasa", "projected"}))
    if subjects == 0:
        yield (
            "No recording has a manual scoring, so there is no agreement, and the states have "
            "numbers but no stage names. The components and the states need no labels."
        )
    if subjects == 1 and learners:
        yield (
            "Only one subject is scored, and nobody can be held out from themselves. So "
            f"{learners} stage only unscored subjects, and have no agreement. Score a second "
            "subject to get it."
        )
    yield from _label_sheet(results) if "few_label" in results.methods else ()
    leads = results.table("agreement/yasa_leads")
    for note, own in leads.groupby("note", sort=False) if len(leads) else ():
        whom = "every recording" if len(own) == len(leads) else listed(own["recording"])
        yield f"`yasa`: {note.rstrip('.')} ({whom})."
    if not results.from_signals:
        yield "The features came as tables, so there are no 4-s epochs and no signal checks."
    elif results.settings["montage"]["reduced"] and not any("reduced" in v for v in results.views):
        wanted = listed(results.settings["montage"]["reduced"], 10)
        yield f"There is no reduced montage, which needs all of {wanted} among more leads."


def _label_sheet(results: Results) -> Iterator[str]:
    sheet = results.table("few_label/to_score")
    if len(sheet) and results.cohort["labels"]:
        yield "`few_label` learned from the sheet named in `labels`. No scoring exists to check it."
    elif len(sheet):
        yield (
            "To stage this cohort with `few_label`, copy `few_label/to_score.tsv` out of the "
            f"results, have a scorer fill in `stage` for its {counted(len(sheet), 'epoch')}, name "
            f"the copy in `cohorts.{results.name}.labels`, and run again."
        ) + " That is too few to learn five stages, so raise `few_label.share` first." * (
            len(sheet) < _FEW_LABELS
        )
