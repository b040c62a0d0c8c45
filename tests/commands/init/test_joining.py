import pytest

from hypnoflow.io.recording.channels import identify
from hypnoflow.io.recording.open import open_recording
from hypnoflow.io.scoring import read_scoring
from hypnoflow.settings.inputs import ChannelSettings, ScoringSettings
from hypnoflow.stages import to_names


def spans(row):
    return [(segment.onset, segment.end) for segment in open_recording(row.signals).segments]


def stages_at(row, times):
    recording = open_recording(row.signals)
    scoring = read_scoring(row.scoring, ScoringSettings())
    return to_names(scoring.align(recording.start, recording.end_s).at(times)).tolist()


@pytest.mark.parametrize(
    "names",
    [
        ("K7_part1", "K7_part2"),
        ("K7[001]", "K7[002]"),
        ("K7", "K7_2"),
        ("K7", "K7 (2)"),
        ("K7a", "K7b"),
        ("K7_20210314_235500", "K7_20210315_000700"),
    ],
)
@pytest.mark.parametrize("dates", [("14.03.21", "15.03.21"), ("01.01.85", "01.01.85")])
def test_a_split_night_is_one_recording_with_its_pause(folder, names, dates):
    for name, date, time in zip(names, dates, ("23.55.00", "00.07.00"), strict=True):
        folder.night(f"{name}.edf", date=date, time=time)
    folder.stages("K7_stages.txt", minutes=22)
    (row,) = folder.init()
    assert (row.recording, row.subject, spans(row)) == ("K7", "K7", [(0, 600), (720, 1320)])
    assert stages_at(row, [0, 1300]) == ["N2", "N2"]


@pytest.mark.parametrize("first", ["K7_part1", "K7"])
def test_each_piece_may_have_its_own_scoring(folder, first):
    for name, time, stage in ((first, "23.00.00", "W"), ("K7_part2", "23.12.00", "R")):
        folder.night(f"{name}.edf", time=time)
        folder.text(f"{name}.txt", f"{stage}\n" * 20)
    (row,) = folder.init()
    assert stages_at(row, [0, 599, 600, 719, 720, 1319]) == ["W", "W", *["unscored"] * 2, "R", "R"]
    assert "without" not in folder.said


@pytest.mark.parametrize(
    ("names", "time"),
    [
        (("K7", "K8"), "23.10.00"),
        (("K7_night1", "K7_night2"), "23.10.00"),
        (("K7_nap_1", "K7_nap_2"), "23.30.00"),
        (("sub_1", "sub_2"), "23.40.00"),
        (("site1_1", "site1_2"), "23.40.00"),
        (("K7_part1", "K7_part2"), "23.00.00"),
        (("K7_part1", "K7_part2"), "23.05.00"),
    ],
)
def test_files_that_are_not_surely_one_night_stay_apart(folder, names, time):
    folder.night(f"{names[0]}.edf")
    folder.night(f"{names[1]}.edf", time=time)
    assert [spans(row) for row in folder.init()] == [[(0, 600)]] * 2
    assert ("not joined" in folder.said) == ("part" in names[0])


def test_two_peoples_whole_days_without_dates_stay_apart(folder):
    for name, time in (("01-03-0001", "09.00.00"), ("01-03-0002", "08.30.00")):
        folder.night(f"{name}.edf", minutes=23 * 60, date="01.01.85", time=time)
    assert [spans(row) for row in folder.init()] == [[(0, 23 * 3600)]] * 2


def test_zmax_files_are_one_recording_for_each_folder(folder):
    for night in ("K7/night1", "K7/night2"):
        for label in ("EEG L", "EEG R", "dX", "BODY TEMP", "OXY_IR_AC"):
            folder.night(f"{night}/{label}.edf", [label])
        folder.text(f"{night}/BATT.edf", "0")
        folder.night(f"{night}/LIGHT.edf", ["LIGHT"], minutes=2)
        folder.stages(f"{night}/hypnogram.txt")
    rows = folder.init()
    assert [(row.recording, row.subject) for row in rows] == [("night1", "K7"), ("night2", "K7")]
    assert folder.name(rows[1].scoring) == "K7/night2/hypnogram.txt"
    traces = identify(open_recording(rows[0].signals).channels, ChannelSettings()).traces
    leads = [(trace.electrode, trace.reference) for trace in traces]
    assert leads == [("F7", "Fpz"), ("F8", "Fpz"), ("PPG", None)]
    assert "BODY TEMP, dX" in folder.said
    assert "K7/night1/BATT.edf" in folder.said
    assert "K7/night1/LIGHT.edf" in folder.said


def test_files_named_for_their_channels_are_joined_by_person(folder):
    for person in ("K7", "K8"):
        for label in ("C3-M2", "EOG L"):
            folder.night(f"{person}_{label.replace(' ', '_')}.edf", [label])
    folder.night("K9.edf", ["ECG"])
    counts = {row.recording: len(open_recording(row.signals).channels) for row in folder.init()}
    assert counts == {"K7": 2, "K8": 2, "K9": 1}
