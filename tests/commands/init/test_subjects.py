from collections import defaultdict

import pytest

from hypnoflow.cli import main
from hypnoflow.errors import InputError, SettingsError

# Each string is one person's recordings.
PEOPLE = [
    ["mros-visit1-bi0007 mros-visit2-bi0007", "mros-visit1-bi0008"],
    [
        "baseline/chat-baseline-300007 followup/chat-followup-300007",
        "chat-baseline-nonrandomized-300008",
    ],
    ["abc-baseline-900007 abc-month18-900007", "abc-month18-900008"],
    ["lab/full/homepap-lab-full-1600007 home/homepap-home-1600007"],
    ["mesa-sleep-0001", "mesa-sleep-0002"],
    ["7_4411 7_19003", "70_4412"],
    ["slp01a slp01b", "slp02a", "slp03"],
    ["visit1_K7 visit2_K7", "visit1_K8"],
    ["K7_V1_left K7_V2_left", "K8_V1_left"],
    ["K7N1 K7N2", "K8N1"],
    ["K7_1 K7_2", "K8_1"],
    ["K7a K7b", "K8a"],
    ["K7_caffeine K7_water", "K8_water"],
    ["K7_2021-03-10 K7_2021-04-10", "K8_2021-03-10"],
    ["anna_pre anna_post", "bob_pre"],
    ["night1/K7 night2/K7", "night1/K8"],
    ["PSG1/K7 PSG2/K7", "PSG1/K8"],
    ["T1/K7 T2/K7", "T1/K8"],
    ["drug/K7 placebo/K7", "drug/K8"],
    ["K7/baseline/psg K7/month6/psg", "K8/baseline/psg"],
    ["K7/2021-03-10 K7/2021-04-10", "K8/2021-03-10"],
    ["K7/first K7/second", "K8/first"],
    ["K7/N1 K7/N2", "K8/N1"],
    ["subject7/X8812 subject7/X9931", "subject8/X1207"],
    ["2/7/1/1 2/7/2/2", "2/8/1/1"],
    ["subgroup1/1/1", "subgroup3/1/1", "subgroup1/2/2"],
    ["control/1", "patient/1", "control/2"],
    ["1_control", "1_patient"],
    ["01-03-0001", "01-03-0002", "01-02-0001"],
    ["tr03-0005/tr03-0005", "tr03-0029/tr03-0029"],
    ["site1_1", "site1_2", "site2_1"],
    ["site1/anna", "site1/bob"],
    ["2021_001", "2021_002"],
    ["n1", "n2", "nfle1"],
    ["PD_n1", "PD_n2"],
    [f"3_{n}" for n in range(1, 9)],
    ["P7_9 P7_10 P7_11", "P8_9"],
    ["S1_23", "S1_45"],
    ["K7_N9 K7_N10", "K8_N10"],
    ["K7/N9 K7/N10", "K8/N10"],
    ["P7/9/psg P7/10/psg", "P8/10/psg"],
    ["P7_PSG1 P7_PSG2 P7_MSLT1", "P8_PSG1"],
    ["sub-07-night1 sub-07-night2", "sub-08-night1"],
    ["P03_S1 P03_S2", "P04_S1"],
    ["S03S1 S03S2", "S04S1"],
    ["P04_001 P04_002", "P05_001"],
    ["S1_S01", "S1_S02", "S1_S17"],
    ["sub-A1T45", "sub-A1T46"],
    ["MRN1234567890_1615417200000_000123456789"],
]


def grouped(folder, **options):
    people = defaultdict(set)
    for row in folder.init(**options):
        people[row.subject].add(folder.name(row.signals).removesuffix(".edf"))
    return people


@pytest.mark.parametrize("people", PEOPLE, ids=lambda people: people[0])
def test_a_persons_nights_are_one_subject_and_two_people_never_are(folder, people):
    folder.add(*(f"{name}.edf" for person in people for name in person.split()))
    found = sorted(map(sorted, grouped(folder).values()))
    assert found == sorted(sorted(person.split()) for person in people)


@pytest.mark.parametrize(
    "pair", ["K7_001 K7_002", "G1_S1 G1_S2", "S01_001 S01_002", "P1_001 P1_017"]
)
def test_names_that_may_be_one_person_or_two_get_a_remark(folder, pair):
    folder.add("K8.edf", *(f"{name}.edf" for name in pair.split()))
    assert len(grouped(folder)) == 3
    assert f"the nights of one:\n  {pair.replace(' ', ', ')}\n" in folder.said


@pytest.mark.parametrize(("pattern", "subjects"), [(None, 1), ("([^/]+)/(sub-[^/]+)/", 2)])
def test_one_name_in_two_bids_folders_gets_a_remark(folder, pattern, subjects):
    files = ("a/sub-01/ses-1", "a/sub-01/ses-2", "b/sub-01/ses-1")
    folder.add(*(f"{place}/eeg/sub-01_{place[-5:]}_eeg.edf" for place in files))
    assert len(grouped(folder, subject=pattern)) == subjects
    assert ("for one person:\n  sub-01: a, b\n" in folder.said) == (subjects == 1)


def test_a_table_of_participants_joins_subjects_and_keeps_each_nights_age(folder):
    folder.add(*(f"sub-{n}/eeg/sub-{n}_task-sleep_eeg.edf" for n in (1, 2, 3, 7)))
    rows = "sub-1\t30\t7\nsub-2\t31\t7\nsub-3\t50\t8\nsub-7\t60\tn/a\n"
    folder.text("participants.tsv", f"participant_id\tage\tpid\n{rows}")
    found = [(row.subject, row.age) for row in folder.init()]
    assert found == [("pid-7", 30), ("pid-7", 31), ("pid-8", 50), ("sub-7", 60)]
    assert "the column `pid` of participants.tsv (3 recordings)" in folder.said


def test_a_table_never_splits_what_the_names_join(folder):
    folder.add("a.edf", "K1_night1.edf", "K1_night2.edf", "z.edf")
    folder.text("subjects.csv", "file,person\na.edf,x\nK1_night1.edf,y\nK1_night2,x\nz,z\n")
    assert sorted(map(len, grouped(folder).values())) == [1, 3]


@pytest.mark.parametrize(
    ("files", "table", "ages", "said"),
    [
        ("007 008", "subject,age 7,30 8.0,70", [30, 70], ""),
        ("07 7", "subject,age 07,30 7,70", [30, 70], ""),
        ("a/psg b/psg", "file,age a/psg.edf,30 b/psg.edf,70", [30, 70], ""),
        ("1/2/2 2/1/1", "subject,age 1,30 2,70", [30, 70], ""),
        ("K1 K2", "subject,age,group K1,30,Case K2,70,case", [30, 70], ""),
        ("K1_pre K2_pre", "subject,age K1,30 K1,32 K2,70 K2,70", [None, 70], "differ in age"),
        ("control/1 patient/1", "subject,age 1,30 1,70", [None, None], "differ in age"),
        ("K1 K2", "subject,age K1,30 K3,70", [30, None], "participants lists:\n  K2.edf"),
        ("K1 K2", "subject,age,sex K1,30,1 K2,70,2", [30, 70], "values of `sex`"),
    ],
)
def test_a_night_gets_its_own_row_of_a_table_or_a_remark(folder, files, table, ages, said):
    folder.add(*(f"{name}.edf" for name in files.split()))
    folder.text("subjects.csv", table.replace(" ", "\n"))
    assert [row.age for row in folder.init()] == ages
    assert said in folder.said if said else "table of participants" not in folder.said


def test_a_column_that_says_who_is_a_patient_names_nobody(folder):
    folder.add("K1.edf", "K2.edf")
    folder.text("participants.csv", "subject,patient\nK1,yes\nK2,yes\n")
    assert set(grouped(folder)) == {"K1", "K2"}


@pytest.mark.parametrize(
    "pattern",
    [r"-(\w\w)\.", r"(\d+)-(?P<subject>[a-z]+)", r"[a-z]{2}(?=\.edf)", "*-{subject}", "^x/(..)/"],
)
def test_a_pattern_says_who_is_who(folder, pattern):
    folder.add("x/ab/881-ab.edf", "x/ab/902-ab.edf", "x/cd/881-cd.edf")
    assert {k: len(v) for k, v in grouped(folder, subject=pattern).items()} == {"ab": 2, "cd": 1}
    assert "--subject (3 recordings)" in folder.said


def test_a_pattern_that_fails_writes_nothing(folder, tmp_path):
    folder.add("K1.edf", "other.edf")
    with pytest.raises(InputError, match=r"other\.edf: the pattern"):
        folder.init(subject=r"K\d")
    with pytest.raises(SettingsError, match="not a regular expression"):
        folder.init(subject="K(")
    assert not (tmp_path / "study").exists()
    main(["init", str(folder.root), "--out", str(tmp_path / "study"), "--subject", "^."])
    assert "other\to\t" in (tmp_path / "study/samples.tsv").read_text()


def test_a_link_to_a_listed_file_is_left_out(folder):
    (folder.root / "K2.edf").symlink_to(folder.night("K1.edf"))
    assert list(grouped(folder)) == ["K1"]
    assert "K2.edf: is K1.edf" in folder.said
