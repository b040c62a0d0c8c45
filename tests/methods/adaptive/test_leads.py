"""Which leads a cohort's stager learns from, and what the report says of its limits."""

from dataclasses import replace

import numpy as np
import pytest
from methods.adaptive.planted_cohort import planted_night
from recordings import noise, write_edf
from report.cohorts import results_with

from hypnoflow.cohort.one_recording import screen_source
from hypnoflow.io.results.arrays import load_arrays
from hypnoflow.io.results.json_files import write_json
from hypnoflow.methods.adaptive.description import Scaling
from hypnoflow.methods.adaptive.nights import Night, channel_of
from hypnoflow.methods.adaptive.section import REPORT
from hypnoflow.methods.adaptive.settings import AdaptiveSettings
from hypnoflow.methods.adaptive.training import fit_stager
from hypnoflow.pretrained.job import write_pretrained
from hypnoflow.pretrained.staging import Person, Pretrained
from hypnoflow.settings.signals import QualitySettings
from hypnoflow.stages import N2, N3

FULL = "C4-M1 C3-M2 F4-M1 F3-M2 O2-M1"


@pytest.mark.parametrize(
    ("sites", "montage", "learned"),
    [
        ([FULL], FULL, "C4-M1 C3-M2 F4-M1"),
        ([FULL, "C4-M1 C3-M2 O2-M1"], "C4-M1 C3-M2 O2-M1", "C4-M1 C3-M2 O2-M1"),
        ([FULL, "C4-M1 Cz-M1 Pz-M1 O2-M1"], "C4-M1 O2-M1", "C4-M1 O2-M1"),
    ],
)
def test_every_night_of_a_cohort_has_the_learned_leads(sites, montage, learned, tmp_path):
    write_json({"origin": 0, "period": [0, 600]}, aligned := tmp_path / "aligned.json")
    nights = []
    for at, labels in enumerate(sites):
        path = write_edf(tmp_path / f"{at}.edf", noise(labels.split(), 600, 100), 100)
        screened = screen_source(path, QualitySettings(), None)
        write_pretrained(screened, aligned, Person(), montage.split(), tmp_path / "a.npz")
        nights.append(Night.of_signals(load_arrays(Pretrained, tmp_path / "a.npz")))
    scaling = Scaling.fit([nights[0], *nights])
    assert set(map(channel_of, scaling.columns)) == set(learned.split())
    assert all(scaling.covered(night).all() for night in nights)


def with_nights(folder, **tables):
    night = {"recording": ["a"], "basis": "labels", "scored": True, "confidence": 0.9}
    night |= {"caution": "", "leads": "", "trained_lead": ""}
    results = results_with(folder, adaptive__nights=night, **tables)
    return replace(results, methods={"adaptive": None})


def test_a_stage_that_the_labels_of_tables_lack_is_warned_of(tmp_path):
    night = planted_night(0, 250, signals=False)
    merged = replace(night, labels=np.where(night.labels == N3, N2, night.labels))
    assert fit_stager([merged], AdaptiveSettings(), 0).missing_stages == ("N3",)
    results = with_nights(tmp_path, adaptive__fits={"missing_stages": ["N3, R", "", "N3"]})
    assert "no labels of N3 and R" in " ".join(REPORT.warnings(results))


@pytest.mark.parametrize(
    ("from_signals", "beside", "words"),
    [(True, [], "an EEG lead"), (False, ["b"], "an EEG lead"), (False, [], "A feature table")],
)
def test_an_unstaged_night_is_given_its_own_reason(from_signals, beside, words, tmp_path):
    details = {"adaptive": {"recordings_beside_tables": beside}}
    results = replace(with_nights(tmp_path), from_signals=from_signals, details=details)
    (said,) = REPORT.omissions(results)
    assert words in said
