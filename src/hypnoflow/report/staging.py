"""What the page says of the stagers' flaws, and of where the nights' hypnograms come from."""

from collections.abc import Iterator

import pandas as pd

from hypnoflow.report.blocks import counted, listed
from hypnoflow.report.results import Results
from hypnoflow.stages import STAGES
from hypnoflow.stats.markers import MIXED, SLEEP
from hypnoflow.stats.measures import SLEEP_ONSET_REM_MIN
from hypnoflow.stats.nights import MANUAL
from hypnoflow.stats.scorers import ALL_PAIRS

_POOR_ICC = 0.5  # Koo and Li (2016) call anything lower poor
_MOSTLY = 0.8
_FEWEST_FOR_ICC = 10  # subjects; with fewer, a low ICC may be chance


def in_order(results: Results, table: pd.DataFrame, column: str = "method") -> pd.DataFrame:
    """The manual scoring and the recommended method first, and the variants last."""
    names = [MANUAL, results.recommended, *results.main_methods, *results.methods]
    places = {name: at for at, name in enumerate(dict.fromkeys(names))}
    return table.sort_values(column, key=lambda names: names.map(places), kind="stable")


def is_automatic(results: Results, scoring: pd.Series) -> pd.Series:
    """Of a column `scoring`."""
    return scoring.notna() & ~scoring.isin([MANUAL, MIXED, *results.people])


def ceiling(results: Results) -> pd.DataFrame:
    """The mean agreement between people, by metric. It has no rows without a second scorer."""
    pairs = results.table("agreement/scorers")
    return pairs[pairs["scorer_a"] == ALL_PAIRS].set_index("metric") if len(pairs) else pairs


def never_predicted(results: Results) -> dict[str, list[str]]:
    """By method, the stages that it gives to no epoch of the scored nights, although they occur.

    In an unscored cohort, a stage occurs if another method finds it.
    """
    measures = results.table("agreement/sleep_measures")
    if measures.empty:
        return {}
    if len(scored := measures.loc[measures["scorer"] == MANUAL, "recording"]):
        measures = measures[measures["recording"].isin(scored)]
    minutes = measures.pivot_table("value", "scorer", "measure", aggfunc="sum", sort=False)
    used = minutes[[f"{stage}_min" for stage in STAGES]].set_axis(list(STAGES), axis=1) > 0
    occurs = used.loc[MANUAL] if MANUAL in used.index else used.any()
    missing = {str(name): list(row.index[occurs & ~row]) for name, row in used.iterrows()}
    return {name: stages for name, stages in missing.items() if stages}


def automatic_nights(results: Results) -> pd.DataFrame:
    """The rows of `hypnograms.tsv` that a program staged."""
    sources = results.table("hypnograms")
    return sources[sources["automatic"]] if len(sources) else pd.DataFrame(columns=["source"])


def sources_in_words(results: Results) -> str:
    """Such as "Of 12 nights, 8 have a manual scoring and 4 were staged automatically by `svm`."."""
    sources, automatic = results.table("hypnograms"), set(automatic_nights(results)["source"])
    parts = []
    for source, count in sources["source"].value_counts(dropna=False).items():
        have, were = ("has", "was") if count == 1 else ("have", "were")
        if source in automatic:
            parts.append(f"{count:,} {were} staged automatically by `{source}`")
        elif isinstance(source, str):
            scoring = "a manual scoring" if source == MANUAL else f"the scoring in `{source}`"
            parts.append(f"{count:,} {have} {scoring}")
        else:
            parts.append(f"{count:,} {have} no hypnogram")
    return f"Of {counted(len(sources), 'night')}, {listed(parts)}."


def compared_source(results: Results, tests: pd.DataFrame) -> str:
    """Says what the sleep measures among these comparisons or associations rest on."""
    found = tests.loc[tests["test_family"] == SLEEP, "scoring"].dropna()
    if found.empty or (found == MIXED).any():
        return ""
    source, sources = found.iloc[0], results.table("hypnograms")["source"].dropna()
    others = int((sources != source).sum())
    if source == MANUAL:
        left_out = f", which leaves out {counted(others, 'unscored night')}" if others else ""
        return f"The sleep measures come from the manual scoring{left_out}."
    kind = "scoring in" if source in results.people else "automatic staging by"
    reason = ", on the scored nights too, so that all nights have the same scorer" if others else ""
    return f"The sleep measures come from the {kind} `{source}`{reason}."


def mixed_sources(*tables: pd.DataFrame) -> Iterator[str]:
    """A warning if any of these comparisons or associations rests on more than one scorer."""
    mixed = [table[table["scoring"] == MIXED].dropna(subset="p") for table in tables if len(table)]
    families = dict.fromkeys(name for table in mixed for name in table["test_family"])
    if families:
        yield (
            f"The {listed(families)} markers rest on manual stages in some nights and on automatic "
            "ones in others, so a difference between the scorers can look like one between people. "
            "To use one source for all nights, set the cohort's `hypnograms` to a method."
        )


def warnings(results: Results) -> Iterator[str]:
    yield from mixed_sources(*map(results.table, ("groups/comparisons", "groups/associations")))
    in_use = list(dict.fromkeys(automatic_nights(results)["source"]))
    reference = "the manual scoring" if results.scored_subjects else "another method"
    for method, stages in never_predicted(results).items():
        if method in (*results.main_methods, *in_use) and method not in results.people:
            yield f"`{method}` never predicts {listed(stages)}, which {reference} has."
    for method in in_use:
        yield from _poor_measures(results, method)
        yield from _early_rem(results, method)
    yield from partly_scored(results)


def most_of_the_night(results: Results) -> dict[str, float]:
    """For each recording, the number of staged epochs below which it counts as staged in part."""
    usable = results.used.set_index("recording")["usable_share"]
    return {name: _MOSTLY * usable[name] * len(epochs) for name, epochs in results.scorings.items()}


def partly_scored(results: Results) -> Iterator[str]:
    """A night takes its manual scoring however little of it was scored."""
    sources, enough = results.table("hypnograms"), most_of_the_night(results)
    manual = set(sources.loc[sources["source"] == MANUAL, "recording"]) if len(sources) else ()
    partly = [
        name
        for name, epochs in results.scorings.items()
        if name in manual and (epochs["manual"] != "unscored").sum() < enough[name]
    ]
    if partly:
        yield (
            f"{listed(partly)}: the manual scoring covers under {_MOSTLY:.0%} of the usable night, "
            "and the sleep measures, cycles and events count only that part. Give the lights if "
            "the rest is no part of the night, or name a method in the cohort's `hypnograms`."
        )


def _poor_measures(results: Results, method: str) -> Iterator[str]:
    icc = results.table("agreement/icc")
    icc = icc[(icc["method"] == method) & (icc["n_subjects"] >= _FEWEST_FOR_ICC)]
    if poor := icc.loc[icc["icc"] < _POOR_ICC, "measure"].tolist():
        yield (
            f"On the scored nights, `{method}` reproduces {listed(poor, 11)} poorly (ICC below "
            f"{_POOR_ICC}). Do not rely on those measures in the nights that it staged."
        )


def _early_rem(results: Results, method: str) -> Iterator[str]:
    measures = results.table("agreement/sleep_measures")
    staged = automatic_nights(results).query("source == @method")["recording"]
    latencies = measures.query("scorer == @method and measure == 'REM_latency'")
    early = latencies[
        latencies["recording"].isin(staged) & (latencies["value"] <= SLEEP_ONSET_REM_MIN)
    ]
    if len(early):
        yield (
            f"{listed(early['recording'])}: `{method}` finds REM sleep within "
            f"{SLEEP_ONSET_REM_MIN} minutes of sleep onset. Stagers can mistake drowsiness for "
            "REM, so check the signal before you call it a sleep-onset REM period."
        )
