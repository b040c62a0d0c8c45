"""Every number stands under its own labels, and a poor detector is called poor."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from report.cohorts import results_with

from hypnoflow.report.blocks import Notes, Table
from hypnoflow.report.sections import microsleep, sesm

DETECTORS = {"runs": {"microsleep": {"network": "16s_dense"}}, "transfers": {}}


def first(kind, blocks):
    return next(block for block in blocks if isinstance(block, kind))


def test_the_table_by_split_keeps_each_score_in_its_row_and_column(tmp_path):
    methods, metrics = ["sesm", "eegnet"], ["accuracy", "recall_W", "recall_N1", "precision"]
    splits = pd.DataFrame(product(methods, [1, 2], metrics), columns=["method", "fold", "metric"])
    means = np.arange(1, 9).reshape(2, 4) / 10
    splits["value"] = (means[:, None] + [[-0.01], [0.01]]).ravel()
    results = results_with(tmp_path, sesm__splits=splits)
    results = replace(results, deep={"runs": {"eegnet": {}}, "leads": ["C3"]})
    rows = first(Table, sesm.blocks(results)).rows
    assert rows["Score"].tolist() == ["Accuracy", "Recall of W", "Recall of N1", "Precision"]
    for method, own in zip(methods, means, strict=True):
        assert rows[method].tolist() == [f"{mean:.3f} ± 0.014" for mean in own]


def kappa_table(values, share=0.1):
    axes = ["theta_alpha", "microsleep"], ["validation", "held out"], ["W", "MSE", "ED"]
    table = pd.DataFrame(product(*axes), columns=["method", "side", "label"])
    return table.assign(kappa=values, share=share)


def test_the_detectors_table_keeps_each_kappa_in_its_row_and_column(tmp_path):
    values = np.arange(12).reshape(4, 3) / 20
    results = results_with(tmp_path, microsleep__kappa=kappa_table(values.ravel()))
    rows = first(Table, microsleep.detectors(replace(results, deep=DETECTORS))).rows
    order = product(["theta/alpha", "16s_dense"], ["validation", "held out"])
    shown = rows.set_index(["Network", "Side"]).loc[list(order), ["W", "MSE", "ED"]]
    np.testing.assert_allclose(shown, values)


@pytest.mark.parametrize(
    ("threshold", "network", "share", "words"),
    [
        (0.5, 0.7, 0.1, "The detectors have not been validated"),
        (0.8, 0.7, 0.1, "Do not rely"),
        (0.1, 0.3, 0.1, "Do not rely"),
        (0.0, 0.0, 0.0, "No held-out test has a scored episode"),
    ],
)
def test_the_first_warning_says_if_the_detector_is_poor(tmp_path, threshold, network, share, words):
    results = results_with(
        tmp_path,
        microsleep__kappa=kappa_table(np.repeat([threshold, network], 6), share),
        microsleep__recordings={"recording": ["a", "b"], "episodes": [0, 0]},
    )
    notes = first(Notes, microsleep.summary(replace(results, deep=DETECTORS)))
    assert notes.items[0].startswith(words)
