import json
from itertools import product
from pathlib import Path
from unittest.mock import patch

import pytest

from hypnoflow.commands.init import pairing
from hypnoflow.io.scoring import read_scoring
from hypnoflow.settings.inputs import ScoringSettings
from hypnoflow.stages import N2, N3

SURREY = "sub-001/ses-001/eeg/sub-001_ses-001_task-sleep_acq"
PAIRED = {
    "a word of the lab": {f"K{n}_filtered.edf": f"K{n}_checked.csv" for n in (1, 2, 10)},
    "one night with a word": {"K1_export.edf": "K1_stages.csv"},
    "words in front": {f"acq_{n}.edf": f"final_{n}.csv" for n in (1, 2)},
    "role in front": {f"subject{n}.edf": f"HypnogramAASM_subject{n}.txt" for n in (1, 11)},
    "glued": {"psg01.edf": "hyp01.txt", "psg02.edf": "hyp02.txt", "P3.edf": "P03stages.txt"},
    "short and long": {
        "subject_4_night_2.edf": "s04_n2.txt",
        "subject_4_night_1.edf": "s04_n1.txt",
    },
    "names": {"anna_export.edf": "Anna hypnogram.txt", "bob_export.edf": "bob_30s.txt"},
    "a date": {"P1_20210310.edf": "P1.txt", "P2_2021-03-11.edf": "P2_20210311_stages.txt"},
    "two dates": {f"P1_2021-03-{d}.edf": f"P1_202103{d}_hypno.txt" for d in (10, 17)},
    "apart": {f"edf/{g}/1.edf": f"scorings/{g}/1.txt" for g in ("control", "patient")},
    "folder and name": {f"P{p}/night{n}.edf": f"all/P{p}_night{n}.txt" for p in "12" for n in "12"},
    "named by folder": {"anna/psg.edf": "hypnograms/anna.txt", "bob/psg.edf": "hypnograms/bob.txt"},
    "a subfolder": {"P1/a.edf": "P1/export/b.txt", "P2/a.edf": "P2/export/b.txt"},
    "conditions": {f"P1_{c}.edf": f"P1_{c}_stages.txt" for c in ("drug", "placebo", "noise")},
    "DCSM": {f"tp{x}/psg.edf": f"tp{x}/hypnogram.ids" for x in ("0a2b_41", "9f2c_41")},
    "ANPHY": {"EPCTL04/EPCTL04 - fixed.edf": "EPCTL04/test1.txt", "E5/E5.edf": "E5/test2.txt"},
    "CAP": {f"{x}.edf": f"{x}.txt" for x in ("n1", "n10", "nfle1", "narco1", "ins1")},
    "UCD": {f"ucddb00{n}.rec": f"ucddb00{n}_stage.txt" for n in (2, 3)},
    "WSC": {f"wsc-visit{n}-12-nsrr.edf": f"wsc-visit{n}-12-nsrr.stg.txt" for n in (1, 2)},
    "Surrey": {
        f"{SURREY}-{x}_eeg.edf": f"{SURREY}-{x}Scoring_events.tsv" for x in ("PSG", "cEEGrid")
    },
    "EESM": {f"{SURREY}-{x}_eeg.edf": f"{SURREY}-scoring1_events.tsv" for x in ("PSG", "earEEG")},
}
UNPAIRED = [
    ["S7.edf", "S7_night2_hypnogram.txt"],
    ["S7.edf", "S7_2.txt"],
    ["S7.edf", "S7b.txt"],
    ["S7.edf", "S7_followup.txt"],
    ["S7.edf", "S7_second_night.txt"],
    ["S7.edf", "S70.txt"],
    ["S7.edf", "P7.txt"],
    ["S2/S2.edf", "S2/S2_night2.txt"],
    ["S2/S2.edf", "S2/S3.txt"],
    ["S2/psg.edf", "S3/hypnogram.txt"],
    ["S2/night1.edf", "S3/night1.txt"],
    ["S2/night1.edf", "S2/night2.txt"],
    ["S7_night1.edf", "S7_night2.edf", "S7.txt"],
    ["S7_nap.edf", "S7.txt"],
    ["S7_drug.edf", "S7_placebo.txt"],
    ["S7_20210310.edf", "S7_20210317.txt"],
    ["1_2.edf", "2_1.txt"],
    ["control/2.edf", "patient/2.txt"],
    ["control_2.edf", "patient_2.txt"],
    ["north/2.edf", "south/1.edf", "south/2.txt"],
    ["visit1/P2.edf", "visit2/P2.txt"],
    ["a/P2.edf", "b/P2.edf", "P2.txt"],
    ["anna.edf", "bob.edf", "carl.txt"],
    ["anna.edf", "bob.edf", "hypnogram.txt"],
    ["P1/P1.edf", "P1/test2.txt", "P1/test3.txt"],
    ["n1.edf", "nfle1.txt"],
    ["sub-1/eeg/sub-1_task-nap_eeg.edf", "sub-1/eeg/sub-1_task-sleep_events.tsv"],
    ["sub-1/eeg/sub-1_run-1_eeg.edf", "sub-1/eeg/sub-1_run-2_events.tsv"],
    [
        "a/sub-1/sub-1_task-x_eeg.edf",
        "b/sub-2/sub-2_task-x_eeg.edf",
        "b/sub-1/sub-1_task-x_events.tsv",
    ],
]


def dated(day, hour=23, minutes=10):
    times = (f"2021-03-{day} {hour}:{n // 2:02}:{n % 2 * 30:02}" for n in range(2 * minutes))
    return "time,stage\n" + "".join(f"{time},N2\n" for time in times)


@pytest.mark.parametrize("pairs", PAIRED.values(), ids=PAIRED)
def test_what_a_person_would_pair_is_paired(folder, pairs):
    folder.add(*pairs, *pairs.values())
    assert folder.pairs() == pairs


@pytest.mark.parametrize("files", UNPAIRED, ids=" ".join)
def test_names_that_may_be_of_two_nights_are_listed_and_not_paired(folder, files):
    folder.add(*files)
    assert set(folder.pairs().values()) == {None}
    assert files[-1] in folder.said.partition("Scorings without a recording")[2]


def test_each_pair_is_checked_by_start_and_length(folder):
    folder.add("P1.edf", "P2.edf", "P3.edf", "P4/P4.edf")
    folder.text("P1.csv", dated(14))
    folder.text("P2.csv", dated(20))
    folder.stages("P3.csv", minutes=30)
    folder.stages("P4/test1.txt", minutes=30)
    assert list(folder.pairs().values()) == ["P1.csv", None, "P3.csv", None]
    assert "P3.csv: 20 min of its stages lie outside" in folder.said
    assert "P2.csv and P2.edf: it covers" in folder.said
    assert "test1.txt and P4/P4.edf: 20 min" in folder.said
    assert "P1.csv" not in folder.said


def test_the_length_of_a_list_is_checked_before_its_coding_is_known(folder):
    folder.add("P1.edf")
    folder.text("P1.txt", "2\n" * 30)
    folder.init()
    assert "30 epochs of 30 s" in folder.said


def test_a_start_that_only_one_recording_has_pairs_what_names_do_not(folder):
    for name, day in (("anna", 10), ("bob", 11), ("carl", 12), ("dora", 12)):
        folder.night(f"{name}.edf", date=f"{day}.03.21")
    for name, day in (("x", 11), ("y", 10), ("z", 12)):
        folder.text(f"{name}.csv", dated(day))
    assert list(folder.pairs().values()) == ["y.csv", "x.csv", None, None]
    assert "Paired by their start time" in folder.said


@pytest.mark.parametrize(
    ("name", "header", "program"),
    [
        ("P1_yasa.csv", "stage", "yasa"),
        ("P1_AutoScoring.csv", "stage", "auto"),
        ("U-Sleep/P1.csv", "stage", "usleep"),
        ("P1_hypnogram.csv", "stage_ai", "ai"),
        ("P1_hypnogram.csv", "predicted_stage", "predicted"),
    ],
)
@pytest.mark.parametrize("manual", [None, "P1_stages.txt"])
def test_a_programs_stages_are_never_the_manual_scoring(folder, name, header, program, manual):
    folder.add("P1.edf", *filter(None, [manual]))
    folder.stages(name, header=header)
    (row,) = folder.init()
    assert folder.name(row.scoring) == manual
    assert {k: folder.name(path) for k, path in row.other_scorings.items()} == {program: name}


@pytest.mark.parametrize("pattern", ["7/7_{}.txt", "7/7_scorer{}.txt", "rater_{}/7.txt"])
def test_a_second_scorer_gets_a_column(folder, pattern):
    folder.add("7/7.rec", pattern.format(1), pattern.format(2))
    (row,) = folder.init()
    assert folder.name(row.scoring) == pattern.format(1)
    assert folder.name(row.other_scorings["2"]) == pattern.format(2)


def test_one_scoring_in_two_formats_is_no_second_scorer(folder):
    folder.add("shhs1-7.edf", "a/shhs1-7-nsrr.txt", "b/shhs1-7-profusion.txt")
    assert folder.init()[0].other_scorings == {}
    assert "not used:\n  b/shhs1-7-profusion.txt" in folder.said


def test_a_headband_takes_the_scorers_stages_from_the_psg_beside_it(folder):
    for person, time in (("sub-1", "23.00.00"), ("sub-2", "23.04.00")):
        stem = f"{person}/eeg/{person}_task-Sleep_acq"
        folder.night(f"{stem}-psg_eeg.edf", ["PSG_F3", "PSG_F4", "PSG_C3", "PSG_C4"])
        folder.night(f"{stem}-headband_eeg.edf", ["HB_1", "HB_2"], time=time)
        folder.stages(f"{stem}-psg_events.tsv", stage="3,2", header="stage_ai,stage_hum")
        folder.stages(f"{stem}-headband_events.tsv", stage="3", header="stage_ai")
    *together, later, _ = folder.init()
    assert folder.cohort == {
        "samples": "samples.tsv",
        "preset": "boas",
        "stage_column": "stage_hum",
    }
    settings = ScoringSettings(coding="aasm", stage_column="stage_hum")
    for row in together:
        assert set(read_scoring(row.scoring, settings).stage) == {N2}
        assert set(read_scoring(row.other_scorings["ai"], settings, "ai").stage) == {N3}
    assert later.scoring is None


def test_numbers_need_no_coding_under_a_sidecar_at_the_root(folder):
    folder.add(f"{SURREY}-PSG_eeg.edf")
    folder.stages(f"{SURREY}-PSGScoring_events.tsv", stage="4", header="staging")
    folder.text("task-sleep_events.json", json.dumps({"staging": {"Levels": {"4": "N2"}}}))
    assert set(read_scoring(folder.init()[0].scoring, ScoringSettings()).stage) == {N2}
    assert "`coding`" not in folder.said


@pytest.mark.parametrize(
    "layout", [("{}_export.edf", "{}_stages.txt"), ("subject {}/psg.edf", "subject {}/hyp.txt")]
)
def test_names_without_numbers_are_not_all_compared_with_each_other(layout):
    people = ["".join(letters) for letters in product("klm", repeat=4)]
    recordings, scorings = ([Path(form.format(name)) for name in people] for form in layout)
    compare = pairing._Cohort._match
    with patch.object(pairing._Cohort, "_match", autospec=True, side_effect=compare) as compared:
        found = pairing.pair(recordings, scorings)
    assert [found[path][0].scoring for path in recordings] == scorings
    assert compared.call_count <= 2 * len(people)
