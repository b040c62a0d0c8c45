"""The deep stagers: how they learned, and how they fare when channels are lost."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from hypnoflow.deep.figures import training_curves
from hypnoflow.deep.settings import SPECTROGRAM, WAVEFORM, TrainingSettings
from hypnoflow.io.results.tables import read_table
from hypnoflow.report.blocks import (
    Block,
    Figure,
    Section,
    Table,
    Text,
    counted,
    listed,
    with_interval,
)
from hypnoflow.report.contribution import Contribution
from hypnoflow.report.figures.intervals import forest
from hypnoflow.report.results import Results
from hypnoflow.report.staging import most_of_the_night
from hypnoflow.report.wording import MEANS

_CONDITIONS = {
    "clean": "As trained",
    "no_eeg": "Without EEG",
    "eeg_only": "EEG only",
    "protonet": "Through ProtoNet prototypes",
    "simvq": "Through SimVQ prototypes",
}
_METRICS = {
    "accuracy": "Accuracy",
    "accuracy_lost": "Accuracy lost",
    "kappa": "Kappa",
    "macro_f1": "Macro F1",
    "weighted_f1": "Weighted F1",
}


def blocks(results: Results) -> Iterator[Block]:
    if not results.reading(SPECTROGRAM, WAVEFORM):
        return
    yield Text(_introduction(results))
    curves = results.table("deep/learning_curves")
    caption = (
        "A ring marks the round whose weights were kept. The validation subjects come from each "
        "fit's training side. The losses of ProtoSleepNet and of EEG-SESM's second phase have "
        "further terms, so they are higher."
    )
    yield Figure(
        "training_curves", "Learning curves", caption, partial(training_curves, curves), curves
    )
    robustness = results.table("deep/robustness_summary")
    if robustness["condition"].nunique() > 1:
        yield from _robustness(results, robustness)
    if len(posthoc := results.table("deep/posthoc_summary")):
        count = results.settings.section(TrainingSettings).explanations.posthoc_prototypes
        caption = (
            f"Up to {count} prototypes were fitted to the frozen baseline's embeddings of its "
            f"training nights, and each epoch was replaced by the nearest. {MEANS}"
        )
        yield Table("Post-hoc prototypes", caption, _rows(posthoc), "deep/posthoc_summary.tsv")


def _introduction(results: Results) -> str:
    deep, preset = results.deep, results.settings.section(TrainingSettings).preset
    saved = "the fit to everyone" if deep.saved == "all" else "the first fold's model"
    return (
        f"The networks learned from {_inputs(results)}, with the `{preset}` preset, for "
        f"{len(deep.folds)} of {counted(results.folds, 'fold')}. `models/` holds {saved}. An "
        "epoch is staged if any of a network's leads is usable in it."
    )


def _inputs(results: Results) -> str:
    leads = results.deep.leads
    forms = {
        f"log spectrograms of {listed(leads, 12)} (0.3–40 Hz, at 100 Hz)": SPECTROGRAM,
        f"the unfiltered waveform of {leads[0]} at 100 Hz": WAVEFORM,
    }
    return " or ".join(words for words, form in forms.items() if results.reading(form))


def _robustness(results: Results, summary: pd.DataFrame) -> Iterator[Block]:
    accuracy = summary[summary["metric"] == "accuracy"]
    drawing = partial(
        forest,
        accuracy.assign(panel=accuracy["method"], row=accuracy["condition"].map(_title)),
        "Accuracy",
    )
    caption = (
        "A lost channel is replaced by the training mean. Random losses differ from epoch to "
        f"epoch, leave at least one channel, and are the same for every model. {MEANS}"
    )
    yield Figure("robustness", "Accuracy when channels are lost", caption, drawing, accuracy)
    chances = {name: results.deep.runs[name]["training_occlusion"] for name in accuracy["method"]}
    if len(set(chances.values())) > 1:
        each = listed((f"{chance:g} for `{name}`" for name, chance in chances.items()), 12)
        yield Text(
            f"The models did not train alike: `training_occlusion` was {each}. One that trains "
            "with occluded channels has practised this very test, so any lead is no evidence that "
            "prototypes bring robustness. Give all the same value to compare like with like."
        )
    elif len(chances) > 1:
        yield Text(
            f"The models trained alike, with a `training_occlusion` of {max(chances.values()):g}, "
            "so neither has practised this test more than the other."
        )
    yield Table("Robustness", MEANS, _rows(summary), "deep/robustness_summary.tsv")


def _title(condition: str) -> str:
    return _CONDITIONS.get(condition, f"{condition.removeprefix('random_')}% lost at random")


def _rows(summary: pd.DataFrame) -> pd.DataFrame:
    shown = summary.assign(
        Method=summary["method"],
        Condition=summary["condition"].map(_title),
        shown=with_interval(summary, "mean"),
    ).set_index(["Method", "Condition"])
    shown.loc[(shown["condition"] == "clean") & (shown["metric"] == "accuracy_lost"), "shown"] = ""
    columns = {title: shown.loc[shown["metric"] == key, "shown"] for key, title in _METRICS.items()}
    return pd.DataFrame(columns).reset_index()


def omissions(results: Results) -> Iterator[str]:
    """For the summary: which recordings the deep models left out, or saw in part."""
    deep = results.deep
    skipped = deep.skipped
    for reason in dict.fromkeys(skipped.values()):
        names = listed((f"`{name}`" for name in skipped if skipped[name] == reason), 12)
        yield f"{names} did not run: {reason}"
    if deep.runs and len(deep.folds) < results.folds:
        names = listed(f"`{name}`" for name in deep.runs)
        yield (
            f"{names}: only {len(deep.folds)} of {results.folds} folds were trained "
            "(`training.folds`), so the scores cover fewer subjects than another method's would. "
            "To rank methods, use the paired comparisons, which take the recordings both staged."
        )
    yield from _partly_staged(results)
    for method, leads in _borrowed_leads(results).items():
        for lacking, recordings in leads.groupby("lacking", sort=False):
            fate = (
                "Staged without" if recordings["leads"].notna().any() else "Not staged, for want of"
            )
            whom = (
                "every recording"
                if len(recordings) == len(leads)
                else listed(recordings["recording"])
            )
            yield f"`{method}`: {fate} {lacking} ({whom})."


def _partly_staged(results: Results) -> Iterator[str]:
    """A model of few leads can lose a night that the cohort's montage keeps."""
    if (staged := results.table("deep/staged_epochs")).empty:
        return
    enough = staged["recording"].map(most_of_the_night(results))
    for method, partly in staged[staged["epochs"] < enough].groupby("method"):
        yield (
            f"`{method}`: its leads are absent or faulty in much of {listed(partly['recording'])}, "
            "so those epochs have no stage and the sleep measures miss them. `deep_leads` names "
            "others."
        )


def methods(results: Results) -> Iterator[str]:
    """For the methods section."""
    if results.wakefulness:
        return
    deep, preset = results.deep, results.settings.section(TrainingSettings).preset
    if deep.runs:
        names = listed((f"{name} ({_citation(results, name)})" for name in deep.runs), 12)
        yield (
            f"We trained {names}, with hypnoflow's "
            f"{preset} preset, for {len(deep.folds)} of the "
            f"{results.folds} folds. The weights kept were those that did best on validation "
            "subjects drawn from the training side."
        )
    if stagers := results.reading(SPECTROGRAM, WAVEFORM):
        yield f"The input of {listed(stagers, 12)} was {_inputs(results)}."
    for method, cohort in deep.transfers.items():
        yield (
            f"{method} ({_citation(results, method)}) was trained on {cohort} and applied "
            "unchanged."
        )


def _citation(results: Results, method: str) -> str:
    paper = results.papers.get(method.partition("-")[0])
    return paper[0] if paper else "unpublished"


def _borrowed_leads(results: Results) -> dict[str, pd.DataFrame]:
    work, deep = results.folder / "work" / "deep", results.deep
    return {
        method: pd.concat(
            [
                read_table(work / method / f"batch-{batch}/leads.tsv")
                for batch in range(deep.batches)
            ]
        )
        for method in deep.transfers
    }


REPORT = Contribution(
    explanations=[Section("deep", "Deep stagers", blocks)],
    omissions=omissions,
    paragraphs={"Deep stagers": methods},
    columns=Path(__file__).with_name("columns.yaml"),
)
