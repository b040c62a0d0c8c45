"""What ProtoSleepNet's prototypes stand for, and how the nights and the groups use them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import pandas as pd

from hypnoflow.io.results.tables import read_table
from hypnoflow.methods.protosleepnet import figures as draw
from hypnoflow.report.blocks import Block, Figure, Section, Table, Text, counted, headed, listed
from hypnoflow.report.contribution import Contribution
from hypnoflow.report.figures.intervals import strips
from hypnoflow.report.results import Results
from hypnoflow.report.sections.groups import group_colours
from hypnoflow.stages import STAGES

_DRAWN_PROTOTYPES, _DRAWN_CHANNELS, _DRAWN_EPOCHS, _DRAWN_NIGHTS = 20, 6, 20, 4
_LISTED_ROWS = 300
_PREVALENCE = "prototype_prevalence"


@dataclass(frozen=True)
class _Model:
    results: Results
    method: str

    def source(self, name: str) -> str:
        return f"prototypes/{self.method}/{name}.tsv"

    def table(self, name: str) -> pd.DataFrame:
        return self.results.table(self.source(name).removesuffix(".tsv"))

    @cached_property
    def prototypes(self) -> pd.DataFrame:
        """By stage and then by use, with a `name` such as "P3 (N2)"."""
        table = self.table("prototypes")
        table = table.assign(
            name="P" + table["prototype"].astype(str) + " (" + table["stage"] + ")"
        )
        table = table.sort_values("epochs", ascending=False, kind="stable")
        return table.sort_values(
            "stage", key=lambda stages: stages.map(STAGES.index), kind="stable"
        )

    @cached_property
    def names(self) -> pd.Series:
        return self.prototypes.set_index("prototype")["name"]

    @cached_property
    def drawn(self) -> pd.DataFrame:
        used = self.prototypes.query("epochs > 0")
        return used[used["epochs"].rank(method="first", ascending=False) <= _DRAWN_PROTOTYPES]


def blocks(results: Results) -> Iterator[Block]:
    for method in results.trained("protosleepnet"):
        model = _Model(results, method)
        found = [
            Text(_introduction(model)),
            *(part(model) for part in (_usage, _rules, _gallery, _relevance)),
            *([_attributions(model)] if results.details["protosleepnet"]["explain"] else []),
            _prototypograms(model),
            *_states(model),
            *_groups(model),
        ]
        yield from (replace(block, when={"model": method}) for block in found)


def _introduction(model: _Model) -> str:
    table, pooled = model.prototypes, model.results.deep.saved == "all"
    disagreement = (table["share"] * table["disagreement"]).sum()
    return (
        f"`{model.method}` replaces each epoch by the nearest of {len(table)} prototypes, and "
        f"stages the night from those alone; {(table['epochs'] > 0).sum()} are in use. This "
        f"section describes every recording under {'the fit to everyone' if pooled else 'fold 1'}, "
        "so it is not held out, and the numbers of the prototypes mean nothing in another model. "
        f"Explanations use the cosine, which picks another prototype for {disagreement:.0%} of "
        "the epochs."
    )


def _usage(model: _Model) -> Figure:
    caption = (
        "How often each prototype is chosen, and the stage probabilities that it gets by itself. "
        "A prototype is named after its most probable stage."
    )
    drawing = partial(draw.usage, model.prototypes)
    return Figure("prototype_usage", "Usage", caption, drawing, model.table("prototypes"))


def _rules(model: _Model) -> Table:
    table = model.prototypes.dropna(subset="rule")
    rows = headed(
        table.assign(percent=100 * table["share"], departures=table.get("departures")),
        name="Prototype",
        percent="Epochs (%)",
        rule="Rule",
        departures="Its real epoch's largest departures",
        data_similarity="Similarity",
    )
    caption = (
        "A rule names the bands that make the prototype's hybrid (see the gallery) resemble it, "
        "in dB above or below the training mean. `(each alone)` means that no band is needed, "
        "because several would do by themselves, and `(weak)` that none is needed or enough. A "
        "rule says what the network uses, which need not be what a scorer would name. The "
        "departures describe the most similar real epoch, whatever the network uses."
    )
    return Table("Rules", caption, rows, model.source("prototypes"))


def _gallery(model: _Model) -> Figure:
    drawn = model.drawn
    names = drawn["name"] + drawn["share"].map("\n{:.1%} of epochs".format)
    table = drawn[["prototype"]].assign(name=names).merge(_first_channels(model.table("spectra")))
    caption = (
        f"For the {len(drawn)} most used prototypes: the most similar real epoch, and its hybrid, "
        "which is that epoch optimised to be more similar still and need not be physiological. "
        "Under each spectrum are the real epoch's Integrated Gradients, on one scale per row."
    )
    numbers = table.drop(columns="name")
    return Figure("prototype_gallery", "Gallery", caption, partial(draw.spectra, table), numbers)


def _first_channels(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["channel"].isin(table["channel"].unique()[:_DRAWN_CHANNELS])]


def _relevance(model: _Model) -> Figure:
    table = model.table("relevance").query("instance == 'hybrid'")
    parts = table["channel"] + ": " + table["feature"].str.replace("_", " ").str.replace("hz", "Hz")
    parts = parts.where(table["feature"] != "all", table["channel"] + " (whole)")
    caption = (
        "The percentage of the hybrid's gain in similarity that is lost when a whole channel "
        "or one band is made average. Channels and bands that stand in for each other each score "
        "low, so a row need not add up to 100."
    )
    drawing = partial(draw.shaded, _by_prototype(model, table, parts, "relevance"))
    return Figure("prototype_relevance", "Channel and band relevance", caption, drawing, table)


def _by_prototype(model: _Model, table: pd.DataFrame, keys: pd.Series, value: str) -> pd.DataFrame:
    wide = table.assign(key=keys).pivot(index="prototype", columns="key", values=value)
    names = model.names[model.names.index.isin(wide.index)]
    return wide.loc[names.index, keys.unique()].set_axis(names)


def _attributions(model: _Model) -> Figure:
    table = _first_channels(model.table("attributions"))
    table = table[table.groupby(["recording", "onset"], sort=False).ngroup() < _DRAWN_EPOCHS]
    names = [
        f"{row.recording}\nat {row.onset:g} s\n{model.names[row.prototype]}\n"
        f"{row.baseline_similarity:.2f} → {row.similarity:.2f}"
        for row in table.itertuples()
    ]
    caption = (
        "Why each epoch named in the cohort's `explain` resembles its most similar prototype. The "
        "Integrated Gradients under the spectra add up to the change in similarity at the left, "
        "from the average epoch to this one."
    )
    drawing = partial(draw.spectra, table.assign(name=names, instance="data"))
    return Figure("attributions", "Chosen epochs", caption, drawing, table)


def _prototypograms(model: _Model) -> Figure:
    results, nights = model.results, {}
    used = results.used[[len(results.scorings[name]) > 0 for name in results.used["recording"]]]
    turns = used.groupby("group", dropna=False).cumcount().sort_values(kind="stable")
    for row in used.loc[turns.index[:_DRAWN_NIGHTS]].itertuples():
        assigned = read_table(results.folder / model.source(f"prototypograms/{row.recording}"))
        scoring = results.scorings[row.recording].round({"onset": 3})
        night = scoring.merge(assigned.astype({"onset": float}).round({"onset": 3}), how="left")
        title = row.recording if pd.isna(row.group) else f"{row.recording} ({row.group})"
        nights[title] = night.assign(recording=row.recording)
    shown = model.prototypes.query("epochs > 0")
    drawing = partial(
        draw.prototypograms, nights, shown["prototype"].tolist(), shown["stage"].tolist()
    )
    caption = (
        "A night as its series of prototypes, each in the colour of its stage. Every recording "
        f"has a table in `prototypes/{model.method}/prototypograms/`."
    )
    return Figure("prototypograms", "Prototypograms", caption, drawing, pd.concat(nights.values()))


def _states(model: _Model) -> Iterator[Figure]:
    table, results = model.table("states"), model.results
    if table.empty:
        return
    states = results.table(f"states/{results.views[0]}/{results.spaces[0]}/states")["state"]
    shares = _by_prototype(model, table, table["state"], "share_of_prototype")
    caption = (
        "Each row shows in percent which of the HMM's 30-s states hold a prototype's epochs. The "
        "prototypes were learned from the manual stages and the states without them, so a row with "
        "one dark cell is a pattern that both find."
    )
    drawing = partial(draw.shaded, shares.reindex(columns=states).fillna(0))
    yield Figure("prototype_states", "Prototypes by HMM state", caption, drawing, table)


def _groups(model: _Model) -> Iterator[Block]:
    results, compared = model.results, model.table("comparisons")
    if compared.empty:
        return
    names = {f"P{prototype}": name for prototype, name in model.names.items()}
    tests = compared[compared["family"] == _PREVALENCE]
    found = tests.loc[tests["p_corrected"] < results.settings.statistics.alpha, "marker"]
    which = f": {listed(found.drop_duplicates().map(names))}" if len(found) else ""
    yield Text(
        f"Of {counted(len(tests), 'comparison')} of prevalence, {len(found) or 'none'} passed "
        f"Holm's correction{which}. "
        "The tests are Mann–Whitney's on subjects or, where most subjects are in both groups, "
        "Wilcoxon's signed-rank tests on those. They are not adjusted for covariates.",
        "Prototypes by group",
    )
    wanted = pd.DataFrame({"marker": "P" + model.drawn["prototype"].astype(str)})
    table = wanted.merge(model.table("markers")).merge(results.used[["recording", "group"]])
    table = table.dropna(subset="group")
    points = table.assign(panel=table["marker"].map(names), value=100 * table["value"])
    caption = "Percent of each recording's epochs, with a line at each group's median."
    drawing = partial(strips, points, group_colours(results))
    yield Figure("prototype_prevalence", "Prevalence", caption, drawing, table)
    yield _comparisons(model, compared)


def _comparisons(model: _Model, compared: pd.DataFrame) -> Table:
    rows = headed(
        compared.sort_values("p", kind="stable")[:_LISTED_ROWS],
        marker="Marker",
        group_a="Group a",
        median_a="Median a",
        group_b="Group b",
        median_b="Median b",
        p="p",
        p_corrected="p corrected",
    )
    caption = (
        f"{len(rows):,} of {len(compared):,}, by p. `P3` is that prototype's share of the epochs. "
        "Where it differs, the band levels (dB) and stage probabilities of each subject's closest "
        "epoch are tested too."
    )
    return Table("Comparisons of prototypes", caption, rows, model.source("comparisons"), True)


def _methods(results: Results) -> Iterator[str]:
    if results.trained("protosleepnet"):
        yield (
            "Prototypes were explained by Integrated Gradients and by replacing channels and bands "
            "with their training mean. Their prevalence was compared between any groups by "
            "Mann–Whitney tests on subjects, with Holm's correction."
        )


REPORT = Contribution(
    explanations=[Section("prototypes", "Prototypes", blocks)],
    paragraphs={"Deep stagers": _methods},
    columns=Path(__file__).with_name("columns.yaml"),
)
