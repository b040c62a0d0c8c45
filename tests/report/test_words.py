"""The data dictionary, the caveats, and the paper's figures beside ours."""

from dataclasses import replace

import pandas as pd
import pytest
from report.cohorts import results_with

from hypnoflow.io.results.tables import write_table
from hypnoflow.methods.hypno_pc.caveats import depth_warning
from hypnoflow.methods.microstructure.report import REPORT as MICROSTRUCTURE
from hypnoflow.pipeline.contents import contributions, undocumented_columns
from hypnoflow.report.caveats import omissions
from hypnoflow.report.columns import dictionary
from hypnoflow.report.sections.published import comparison
from hypnoflow.report.staging import partly_scored


def test_every_column_of_the_dictionary_has_a_meaning():
    table = dictionary([part.columns for part in contributions() if part.columns])
    assert (table["meaning"].str.len() > 3).all()
    assert not table.duplicated(["table", "column"]).any()


def test_unknown_columns_and_tables_are_listed_but_internal_ones_are_not(tmp_path):
    files = {
        "predictions/hmm/007.tsv": ["onset", "p_N2", "p_N4"],
        "components/4s-reduced/007.parquet": ["onset", "IC12", "depth"],
        "new.tsv": ["onset"],
        "work/anything.tsv": ["anything"],
    }
    for name, columns in files.items():
        write_table(pd.DataFrame(columns=columns, dtype=float), tmp_path / name)
    assert undocumented_columns(tmp_path) == [
        "components/4s-reduced/007.parquet: depth",
        "new.tsv: onset",
        "predictions/hmm/007.tsv: p_N4",
    ]


@pytest.mark.parametrize(
    ("scored", "tables", "words"),
    [
        ("", {}, "No recording has a manual scoring"),
        ("a", {}, "Only one subject is scored"),
        (
            "",
            {"few_label__to_score": {"onset": [0, 30]}},
            "2 epochs, name the copy in `cohorts.lab",
        ),
        (
            "ab",
            {"agreement__yasa_leads": {"recording": ["a", "b"], "note": ["", "No."]}},
            "`yasa`: No (b).",
        ),
    ],
)
def test_the_summary_says_why_a_method_has_no_results(tmp_path, scored, tables, words):
    assert words in " ".join(omissions(results_with(tmp_path / "with", list(scored), **tables)))
    assert words not in " ".join(omissions(results_with(tmp_path / "without", list("ab"))))


@pytest.mark.parametrize(("medians", "warned"), [([2, 0, -1], False), ([2, -1, 0], True)])
def test_a_first_component_that_does_not_follow_depth_is_warned_of(tmp_path, medians, warned):
    by_stage = {"component": "PC1", "stage": ["W", "N2", "N3"], "median": medians}
    results = results_with(tmp_path, decomposition__30s__by_stage=by_stage)
    assert bool(list(depth_warning(results))) == warned


def test_the_papers_figures_meet_ours_of_the_same_space_and_missing_ones_stay_empty(tmp_path):
    summary = {"method": ["hmm", "hmm_ica"], "group": "all", "classes": 5, "metric": "kappa"}
    variance = {"share": [0.8, 0.15], "cumulative": [0.8, 0.95], "major": [True, False]}
    results = results_with(
        tmp_path,
        agreement__summary=summary | {"mean": [0.1, 0.2]},
        decomposition__30s__variance=variance,
    )
    table = comparison(results).set_index(["result", "figure"])
    assert table.loc["HMM on ICs", "kappa"].tolist() == [0.701, 0.2]
    assert table["ours"].dropna().tolist() == [0.8, 1, 0.8, 2, 0.2]


def test_a_night_that_is_scored_in_part_is_named(tmp_path):
    results = results_with(tmp_path, hypnograms={"recording": ["a", "b"], "source": "manual"})
    scored = {"a": ["N2"] * 19 + ["unscored"], "b": ["N2"] * 10 + ["unscored"] * 10}
    scorings = {name: pd.DataFrame({"manual": stages}) for name, stages in scored.items()}
    (warning,) = partly_scored(replace(results, scorings=scorings))
    assert warning.startswith("b: the manual scoring covers under 80%")


@pytest.mark.parametrize(
    ("rates", "warned"),
    [([64, 200], True), ([64, 80], True), ([64, 64], False), ([100, 200], False)],
)
def test_relative_powers_of_different_ranges_are_warned_of(tmp_path, rates, warned):
    leads = {"recording": ["a", "b"], "channel": "C3-M2", "reference": "mastoid", "rate_hz": rates}
    leads |= {"searched": True, "in_markers": True, "inverted": False, "clean_share": 1}
    results = results_with(tmp_path, microstructure__leads=leads)
    found = MICROSTRUCTURE.warnings(replace(results, details={"microstructure": True}))
    assert ["ends at 28.8 Hz in a" in warning for warning in found] == [True] * warned
