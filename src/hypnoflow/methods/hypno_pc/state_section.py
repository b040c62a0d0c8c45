"""The HMM's states from the fit to everyone, and the manual stages described the same way."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from hypnoflow.methods.hypno_pc import graph_figures as graphs
from hypnoflow.methods.hypno_pc import state_figures as draw
from hypnoflow.methods.hypno_pc.caveats import halves_note, without_states
from hypnoflow.methods.hypno_pc.fits import selection_rule
from hypnoflow.methods.hypno_pc.settings import STABLE_STATE, HmmSettings
from hypnoflow.report.blocks import Block, Figure, Table, Text, counted, headed, listed
from hypnoflow.report.figures.maps import feature_maps, map_note
from hypnoflow.report.nights import daggered, state_table
from hypnoflow.report.results import Results

_SUBJECTS_IN_PAGE = 12
_COLUMNS = {
    "description": "In words",
    "percent": "Share (%)",
    "dwell_s": "Dwell (s)",
    "depth": "Depth",
}
_MAP_CAP_SD = 2  # or a rare state of artefacts would wash out all the others


def blocks(results: Results) -> Iterator[Block]:
    if not results.views:
        return
    yield Text(
        "A hidden Markov model (HMM) finds recurring states in the components, without labels. "
        "They are numbered roughly from wake to deep sleep, and each takes the name and a tint of "
        "the stage that it mostly stands for. The ICs are a linear map of the major PCs, so both "
        "hold the very same states. A dagger (†) marks an unstable state, which another seed or "
        "half of the cohort does not bring back. Do not build a finding on such a state."
    )
    for view in results.views:
        for space in [*results.spaces, "manual"]:
            found: Iterable[Block] = ()
            if len(results.table(f"states/{view}/{space}/states")):
                found = _labelling(results, view, space)
            elif space != "manual":
                found = [Text(without_states(results, view), "No states")]
            yield from (replace(block, when={"view": view, "space": space}) for block in found)


def relative_fit(selection: pd.DataFrame) -> pd.DataFrame:
    """Add each subject's change from their own value with the fewest states."""
    table = selection.sort_values("states", kind="stable")
    first = table.groupby("subject")[["bic", "log_likelihood"]].transform("first")
    return table.assign(
        bic_change=table["bic"] - first["bic"],
        log_likelihood_change=(table["log_likelihood"] - first["log_likelihood"]) / table["epochs"],
    )


def _labelling(results: Results, view: str, space: str) -> Iterator[Block]:
    folder, states = f"states/{view}/{space}", state_table(results, view, space)
    noun = "stage" if space == "manual" else "state"
    shown = dict(zip(results.table(f"{folder}/states")["state"], states["state"], strict=True))
    source = "manual"
    if space != "manual":
        source = "automatic" if (states["stage_source"] == "automatic").any() else source
        states = states.join(results.table(f"{folder}/stability")[["seeds", "halves"]])
        if len(groups := results.table(f"{folder}/groups")):
            yield _groups(groups, results.table(f"{folder}/states"), folder)
    for part in results.contributions:
        more = pd.Series(list(shown)).map(part.state_words(results, view, space).get)
        words = zip(states["description"], more, strict=True)
        states["description"] = ["; ".join(filter(pd.notna, both)) for both in words]
    yield _overview(states, noun, folder, results)
    for part in results.contributions:
        yield from part.state_blocks(results, view, space)
    maps = results.table(f"{folder}/feature_maps").dropna(subset="z")
    epochs = "its epochs" if space == "manual" else "the epochs most typical of it"
    unit = f"SDs from the {results.settings.cleaning.standardise}'s mean"
    caption = f"Each {noun}'s mean features over {epochs}, in {unit}. "
    caption += map_note(maps, results.scalp)
    marked = maps.assign(state=maps["state"].map(shown))
    drawing = partial(feature_maps, marked, "state", "z", results.scalp, unit, _MAP_CAP_SD)
    yield Figure("feature_maps", f"Features of each {noun}", caption, drawing, maps)
    mix = results.table(f"{folder}/composition")
    if space != "manual" and mix["epochs"].any():
        caption = f"A state in one colour matches one {source} stage. A mixed bar cuts across them."
        drawing = partial(draw.composition, mix.assign(state=mix["state"].map(shown)), source)
        yield Figure("composition", "Stages within each state", caption, drawing, mix)
    course = results.table(f"{folder}/occupancy")
    caption = f"Every night is stretched to one length. A band's height is its {noun}'s share then."
    drawing = partial(draw.occupancy, course, states)
    yield Figure("occupancy", "Occupancy over the night", caption, drawing, course)
    yield from _transitions(results, folder, states, noun)
    if space != "manual":
        yield _selection(results.table(f"{folder}/selection"), len(states), results)


def _groups(groups: pd.DataFrame, states: pd.DataFrame, folder: str) -> Table:
    numbers = (states.index + 1).to_series().groupby(states["group"].to_numpy())
    spans = numbers.agg(lambda n: f"{n.min()} to {n.max()}" if len(n) > 1 else str(n.min()))
    rows = headed(
        groups.assign(
            shown=daggered(groups["group"], groups["unstable"]),
            states=groups["group"].map(spans),
            percent=100 * groups["share"],
        ),
        shown="Group",
        states="States",
        **_COLUMNS,
        seeds="Other seeds",
        halves="Halves",
    )
    caption = (
        "The most alike states are merged into a few coarse groups, again without labels, and "
        "listed from wake to deep sleep. Start here: groups are usually more stable than their "
        "states, and they have markers of their own."
    )
    return Table(f"The {counted(len(groups), 'group')}", caption, rows, f"{folder}/groups.tsv")


def _overview(states: pd.DataFrame, noun: str, folder: str, results: Results) -> Table:
    headings = {"state": noun.capitalize(), "group": "Group", **_COLUMNS}
    headings |= {"seeds": "Other seeds", "halves": "Halves"}
    headings |= {"in_degree": "Ways in", "out_degree": "Ways out", "hub": "Hub"}
    table = states.assign(percent=100 * states["share"]).reindex(columns=list(headings))
    caption = (
        "Dwell is the mean length of a visit. Depth is minus the Hypno-PC, in SDs. Ways in and out "
        "count the graph's edges, and a hub has over one SD more of them than the mean."
    )
    if noun == "state":
        caption += (
            " Other seeds and Halves say how well the state is found again, as Cohen's kappa "
            "between its epochs and those of its counterpart in another fit. It is unstable if "
            f"either is below {STABLE_STATE:g}, or if the states do not persist from one epoch "
            f"to the next. {halves_note(results)}"
        )
        if (states["stage_source"] == "automatic").any():
            caption += " No night was scored, so the stage names come from automatic hypnograms."
    title = f"The {counted(len(states), noun)}"
    return Table(title, caption, headed(table, **headings), f"{folder}/states.tsv")


def _transitions(results: Results, folder: str, states: pd.DataFrame, noun: str) -> Iterator[Block]:
    table, graph = results.table(f"{folder}/transitions"), results.table(f"{folder}/graph").iloc[0]
    hubs, threshold = states.loc[states["hub"], "state"], graph["threshold"]
    arrows = f"Arrows are transitions with a chance above {threshold:g}, wider when likelier."
    caption = (
        f"{arrows} Larger nodes hold more of the night. Connected pairs: {graph['connected']:.0f} "
        f"of {graph['pairs']:.0f} ({graph['connected_share']:.0%}); both ways: "
        f"{graph['two_way']:.0f} of those. "
        + (f"A ring marks a hub: {listed(hubs)}." if len(hubs) else f"No {noun} is a hub.")
    )
    drawing = partial(graphs.transitions, table, states, threshold)
    yield Figure("transitions", "Transitions", caption, drawing, table)
    table = results.table(f"{folder}/subject_transitions")
    everyone = table["subject"].unique()
    drawn = everyone[: max(results.settings.report.max_nights, _SUBJECTS_IN_PAGE)]
    sheets = [drawn[at : at + _SUBJECTS_IN_PAGE] for at in range(0, len(drawn), _SUBJECTS_IN_PAGE)]
    for at, subjects in enumerate(sheets if len(everyone) > 1 else ()):
        sheet = table[table["subject"].isin(subjects)]
        caption = f"{arrows} This shows {len(subjects)} of {len(everyone):,} subjects; "
        caption += "each recording's view has its subject's graph."
        name = "subject_graphs" + (f"_{at + 1}" if at else "")
        drawing = partial(graphs.subject_graphs, sheet, states, threshold)
        yield Figure(name, "Transitions of each subject", caption, drawing, sheet, in_page=not at)


def _selection(selection: pd.DataFrame, chosen: int, results: Results) -> Block:
    title = "Number of states"
    if selection.empty:
        why = "`hmm.states` sets the number of states"
        if results.settings.section(HmmSettings).states == "auto":
            why = "The epochs are too few to compare numbers of states, and the fewest were fitted"
        return Text(f"{why}, so there is no curve.", title)
    table = relative_fit(selection)
    caption = (
        "Each grey line is a held-out subject (at most 100), relative to their own value with "
        f"the fewest states; blue is the median. The dashed line marks the {chosen} that were "
        f"fitted. {selection_rule(results)}"
    )
    if chosen == results.settings.section(HmmSettings).max_states:
        caption += " This is `hmm.max_states`. More might fit better, but would be less stable."
    if table["subject"].str.contains(r" \(part \d\)$").all():
        caption += " With one subject, three parts of the night stand in for subjects."
    return Figure("selection", title, caption, partial(draw.selection, table, chosen), table)
