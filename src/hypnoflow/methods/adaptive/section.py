"""What the adaptive stager adds to the report: how far to trust it, and what to review."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from hypnoflow.methods.adaptive.figures import confidence_figure
from hypnoflow.methods.adaptive.review import STRETCH_EPOCHS, SURE
from hypnoflow.methods.adaptive.trust import MIN_LABELS, MIN_SUBJECTS
from hypnoflow.pretrained.plausibility import ADULT_YEARS
from hypnoflow.report.blocks import Block, Figure, Section, Table, Text, counted, headed, listed
from hypnoflow.report.contribution import Contribution
from hypnoflow.report.results import Results
from hypnoflow.stages import STAGES

_LOW_CONFIDENCE = 0.6
_LISTED_NIGHTS = 20
_BASES = {"pretrained": "Pretrained start", "adapted": "Adapted start", "labels": "Labels"}


def _nights(results: Results) -> pd.DataFrame:
    return results.table("adaptive/nights")


def _pooled(results: Results) -> pd.Series:
    return results.table("adaptive/fits").iloc[-1]


def _has_start(results: Results) -> bool:
    return bool(_nights(results)["leads"].notna().any())


def _blocks(results: Results) -> Iterator[Block]:
    if not len(nights := _nights(results)):
        return
    yield Text(
        "`adaptive` gives each epoch a probability for its stage. A night's confidence is the mean "
        "of these, and estimates the share of its epochs that a scorer would agree with. "
        + _what_labels_did(results)
    )
    calibration = results.table("adaptive/calibration")
    caption = "Each bar is a night, from the least sure to the surest."
    if len(calibration):
        caption += (
            " The other panels set confidence against agreement with the manual scoring, on "
            "held-out nights. Above the dashed line, the stages are right more often than claimed."
        )
    draw = partial(confidence_figure, nights, calibration)
    numbers = nights[["recording", "confidence", "accuracy"]]
    yield Figure("confidence", "How sure the stages are", caption, draw, numbers)
    yield _ranking(nights)
    yield Text(_how_to_review(results), "Have the least sure stretches scored")
    yield _fits(results)


def _what_labels_did(results: Results) -> str:
    fit = _pooled(results)
    given = f"{counted(int(fit['labels']), 'label')} of {counted(int(fit['subjects']), 'subject')}"
    if not fit["labels"]:
        return "There were no labels, so nothing here shows how well it holds for this cohort."
    if not _has_start(results):
        return f"Feature tables have no pretrained start, so the stages rest on {given} alone."
    if pd.isna(fit["accuracy_with"]):
        return (
            f"The {given} are too few to judge by, so it kept to the pretrained start. It learns "
            f"from at least {MIN_LABELS} labels of {MIN_SUBJECTS} subjects."
        )
    if not fit["share_linear"]:
        return (
            f"Learning from the {given} did not clearly help subjects who were left out, so the "
            "labels served only to calibrate the pretrained start."
        )
    return (
        f"The {given} raised the accuracy on left-out training subjects from "
        f"{fit['accuracy_without']:.0%} to {fit['accuracy_with']:.0%}."
    )


def _ranking(nights: pd.DataFrame) -> Table:
    shown = nights.head(_LISTED_NIGHTS)
    basis = shown["basis"].map(_BASES) + shown["in_montage"].map(
        {True: "", False: " (other leads)"}
    )
    rows = headed(
        shown.assign(
            caution=shown["caution"].map(_as_sentence, na_action="ignore"),
            basis=basis,
            unsure_share=(100 * shown["unsure_share"]).round(),
        ),
        rank="Rank",
        recording="Recording",
        confidence="Confidence",
        unsure_share="Unsure epochs (%)",
        accuracy="Accuracy",
        basis="Staged from",
        leads="Leads",
        caution="Caution",
    )
    caption = f"Least sure first. An epoch is unsure if its stage has a probability below {SURE}."
    if len(nights) > len(shown):
        caption += f" These are the first {len(shown)} of {len(nights):,}."
    return Table("Nights to review", caption, rows, "adaptive/nights.tsv")


def _as_sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def _how_to_review(results: Results) -> str:
    sheet = results.table("adaptive/to_review")
    if not len(sheet):
        return "No unscored night has an unsure stretch, so `adaptive/to_review.tsv` is empty."
    return (
        f"`adaptive/to_review.tsv` lists {len(sheet) // STRETCH_EPOCHS} stretches of "
        f"{STRETCH_EPOCHS} epochs in {counted(sheet['recording'].nunique(), 'unscored night')}. "
        "Copy it out of the results folder, have a scorer fill in the column `stage`, name the "
        "copy in the cohort's `labels`, and run again. Those epochs then keep the scorer's stages, "
        "and `adaptive` learns from them."
    )


def _fits(results: Results) -> Table:
    rows = headed(
        results.table("adaptive/fits").astype({"fold": str}),
        fold="Fold",
        labels="Labels",
        subjects="Subjects",
        share_pretrained="Pretrained",
        share_adapted="Adapted",
        share_linear="Linear",
        share_trees="Trees",
        accuracy_without="Accuracy without labels",
        accuracy_with="Accuracy as used",
    )
    caption = (
        "The weight of each part in the result. Weights and accuracies come from cross-validation "
        "within each fold's training subjects. Fold `all` is the fit to everyone."
    )
    return Table("How far each part is trusted", caption, rows, "adaptive/fits.tsv", folded=True)


def _warnings(results: Results) -> Iterator[str]:
    children = results.used.loc[results.used["age"] < ADULT_YEARS, "recording"]
    if len(children) and not results.wakefulness:
        yield (
            f"These recordings are of children: {listed(children)}. Their sleep looks different, "
            "and hypnoflow's automatic stages have been checked only in adults."
        )
    if not len(nights := _nights(results)):
        return
    yield from _missing_stages(results)
    doubted = nights[~nights["recording"].isin(children)].dropna(subset="caution")
    if len(doubted):
        first = doubted.iloc[0]
        yield (
            "These recordings are unlike a whole night of an adult, so every method's stages of "
            f"them are less reliable: {listed(doubted['recording'])}. Of {first['recording']}, "
            f"{first['caution']}."
        )
    unscored = nights[~nights["scored"]]
    if len(unsure := unscored.loc[unscored["confidence"] < _LOW_CONFIDENCE, "recording"]):
        yield f"`adaptive` is unsure of much of {listed(unsure)}. Have these stages reviewed."
    untrained = nights[nights["trained_lead"].eq(False) & (nights["basis"] != "labels")]
    if len(untrained):
        leads = listed(untrained["leads"].str.partition(", ")[0].unique())
        yield (
            f"In {_whom(untrained, nights)}, `adaptive` found no central lead such as C4-M1 that "
            "lasts the night. Its pretrained start was trained on such leads. It relied on what "
            f"is labelled {leads}, which may be less accurate."
        )


def _missing_stages(results: Results) -> Iterator[str]:
    """A held-out fold may lack a stage that the fit to everyone has."""
    by_fold = results.table("adaptive/fits").get("missing_stages", pd.Series()).dropna()
    missing = [stage for stage in STAGES if any(stage in cell.split(", ") for cell in by_fold)]
    if missing:
        yield (
            f"`adaptive` had next to no labels of {listed(missing)} to learn from. Feature tables "
            "have no pretrained start, so it gives such epochs other stages. Add labels of every "
            "stage, from several subjects. `adaptive/fits.tsv` shows which folds lacked them."
        )


def _omissions(results: Results) -> Iterator[str]:
    if "adaptive" not in results.methods:
        return
    unstaged = results.used[~results.used["recording"].isin(_nights(results)["recording"])]
    beside_tables = results.details.get("adaptive", {}).get("recordings_beside_tables", ())
    has_signals = unstaged["recording"].isin(beside_tables) | results.from_signals
    if len(recordings := unstaged[has_signals]):
        yield (
            f"`adaptive` did not stage {_whom(recordings, results.used)}. It needs an EEG lead "
            "that is usable for at least two minutes of the analysed period."
        )
    if len(tables := unstaged[~has_signals]):
        yield (
            f"`adaptive` did not stage {_whom(tables, results.used)}. A feature table has no "
            "pretrained start. It needs labels of other subjects or a filled-in `labels` sheet, "
            "and at least half of the features that the labelled tables have."
        )


def _whom(some: pd.DataFrame, everyone: pd.DataFrame) -> str:
    return "the whole cohort" if 1 < len(some) == len(everyone) else listed(some["recording"])


def _stagers(results: Results) -> Iterator[tuple[str, str]]:
    if len(_nights(results)):
        yield "adaptive", "hypnoflow's adaptive stager"


def _methods(results: Results) -> Iterator[str]:
    if not len(nights := _nights(results)):
        return
    bases, fit = set(nights["basis"]), _pooled(results)
    if _has_start(results):
        yield (
            "The adaptive stager started from the probabilities of YASA's pretrained classifiers "
            "(Vallat and Walker 2021), averaged over up to four EEG leads, with and without the "
            "EOG and chin EMG where these were recorded."
        )
    if "adapted" in bases:
        yield (
            "These were mixed with a logistic regression and 24 k-means states, both fitted to the "
            "pretrained stages in the training nights' principal components."
        )
    if "labels" in bases:
        trees = " and gradient-boosted trees (Ke et al. 2017)" if fit["share_trees"] else ""
        yield (
            f"The adaptive stager learned from up to {int(fit['labels']):,} labelled epochs by "
            f"logistic regression{trees}, on features taken both in absolute terms and relative to "
            "their night. The weights of its parts were set by cross-validation within the "
            "training subjects."
        )
    yield (
        "Its probabilities were smoothed over time (Gaussian, SD 0.7 epochs), and a bout of REM "
        "sleep within 15 min of sleep onset was kept only if the evidence for it was strong."
    )


REPORT = Contribution(
    descriptions=[Section("review", "Confidence and review", _blocks)],
    warnings=_warnings,
    omissions=_omissions,
    stagers=_stagers,
    paragraphs={"Staging": _methods},
    references={
        "Ke et al.": "Ke G, Meng Q, Finley T, et al. (2017). LightGBM: a highly efficient gradient "
        "boosting decision tree. Advances in Neural Information Processing Systems 30."
    },
    columns=Path(__file__).with_name("columns.yaml"),
)
