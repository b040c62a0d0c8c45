"""Names for the variants of the analysis: epoch length, montage and component space."""

from collections.abc import Sequence
from typing import NamedTuple

POOLED = "all"  # the "fold" that holds nobody out
MAIN_VIEW = "30s"
REDUCED = "-reduced"
PROJECTED = "projected"  # the method that names another cohort's states


class Variant(NamedTuple):
    """A stager on one view and in one space."""

    stager: str
    view: str = MAIN_VIEW
    space: str = "pca"


def view_names(epochs: Sequence[int], reduced: bool) -> list[str]:
    return [f"{length}s{end}" for end in ("", REDUCED)[: 1 + reduced] for length in epochs]


def epoch_seconds(view: str) -> int:
    return int(view.partition("s")[0])


def variants(methods: Sequence[str], spaces: Sequence[str], reduced: bool) -> dict[str, Variant]:
    """The methods as outputs name them: `hmm` brings `hmm_pca` and `hmm_reduced` along."""
    found = {}
    for method in methods:
        with_reduced = reduced and method in ("hmm", "svm")
        for view, ending in [(MAIN_VIEW, ""), (MAIN_VIEW + REDUCED, "_reduced")][
            : 1 + with_reduced
        ]:
            for space in spaces if method == "hmm" else spaces[:1]:
                middle = "" if space == spaces[0] else f"_{space}"
                found[method + middle + ending] = Variant(method, view, space)
    return found
