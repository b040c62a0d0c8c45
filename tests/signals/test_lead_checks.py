import numpy as np
import pandas as pd
import pytest
from recordings import noise, sine, write_edf
from scalp import LEADS, RATE, SECONDS, head, pink, screened, span

import hypnoflow
from hypnoflow.errors import InputError
from hypnoflow.io.recording.open import open_recording
from hypnoflow.settings.inputs import ChannelSettings
from hypnoflow.settings.signals import QualitySettings
from hypnoflow.signals.faults import Fault, has
from hypnoflow.signals.screening import screen


def white(rms):
    return noise("x", SECONDS, seed=77, sd=rms)["x"]


def pops(every_s):
    return 400 * np.exp(-((np.arange(SECONDS * RATE) / RATE - 0.7) % every_s) / 0.1)


SPOILED = {
    "loud noise": (lambda leads: white(100), "noisy"),
    "added noise": (lambda leads: leads["C4"] + white(40), "noisy"),
    "an open input": (lambda leads: white(8), "noisy"),
    "another head": (lambda leads: pink(99), "noisy"),
    "ten times the gain": (lambda leads: 10 * leads["C4"], "noisy"),
    "pops": (lambda leads: leads["C4"] + pops(2), "popping"),
    "a copy": (lambda leads: leads["F3"], "bridged to F3"),
    "a scaled, inverted copy": (lambda leads: -0.7 * leads["F3"], "bridged to F3"),
    "a bridge": (lambda leads: leads["C3"] + white(2), "bridged to C3"),
}


def features(folder, signals, **options):
    return hypnoflow.extract_features(write_edf(folder / "a.edf", signals, RATE, **options))


@pytest.mark.parametrize("kind", SPOILED)
def test_a_lead_that_is_bad_all_night_is_named_and_never_reaches_the_others(tmp_path, kind):
    (spoil, words), leads = SPOILED[kind], head()
    with pytest.warns(UserWarning, match=f"C4 is left out: it is {words}"):
        found = features(tmp_path, leads | {"C4": spoil(leads)})
    del leads["C4"]
    pd.testing.assert_frame_equal(found, features(tmp_path, leads))


@pytest.mark.parametrize("kind", SPOILED)
def test_a_lead_that_is_bad_for_a_while_is_lost_for_that_while(tmp_path, kind):
    (spoil, words), leads = SPOILED[kind], head()
    leads["C4"][span(120, 240)] = spoil(leads)[span(120, 240)]
    result = screened(tmp_path, leads)
    bad = result.bad[LEADS.index("C4")]
    assert bad[60:120].mean() > 0.95
    assert result.bad.sum() <= bad[59:121].sum()
    assert f"C4 is left out for 2 min, in which it is {words}" in result.notes[0]


def test_basic_checks_see_none_of_that(tmp_path):
    leads = head()
    leads |= {"F4": white(60), "C4": leads["C3"], "O1": leads["O1"] + pops(10)}
    assert not screened(tmp_path, leads, checks="basic").flags.any()


def test_what_is_normal_on_a_scalp_is_not_marked(tmp_path):
    leads = head(["Fp1", "Fp2", *LEADS, "M1"])
    blinks = 300 * np.exp(-(((np.arange(SECONDS * RATE) / RATE % 3 - 1) / 0.12) ** 2))
    leads |= {"Fp1": leads["Fp1"] + blinks, "Fp2": leads["Fp2"] + blinks}
    leads |= {"M2": leads["M1"], "C4": -leads["C3"]}  # linked; and the reference of Nihon Kohden
    result = screened(tmp_path, leads)
    assert not result.flags.any()
    assert not result.notes


def test_a_large_signal_in_all_leads_bridges_none(tmp_path):
    common = pink(50, 200)
    assert not screened(tmp_path, {k: v + common for k, v in head().items()}).flags.any()


def test_of_two_leads_the_noisy_one_is_left_out_and_of_two_copies_one_stays(tmp_path):
    for second in (white(100), pink(0)):
        result = screened(tmp_path, {"Fpz-Cz": pink(0), "Pz-Oz": second})
        assert [trace.label for trace in result.usable_traces] == ["Fpz-Cz"]


def test_a_single_lead_is_noisy_where_it_is_steadily_so_but_not_where_muscle_comes_and_goes(
    tmp_path,
):
    signal = pink(0, seconds=900)
    signal[span(20, 170)] += white(60)[span(0, 150)]
    signal[span(400, 550)] += white(60)[span(0, 150)] * (1.2 + sine(0.1, 150, RATE, 0.7))
    noisy = has(screened(tmp_path, {"C4": signal}).flags[0], Fault.NOISY)
    assert np.flatnonzero(noisy).tolist() == list(range(10, 85))


def drop_out(first, last):
    def spoil(signal):
        signal[span(first, last)] = 0

    return spoil


def step(at, size, settling_s=np.inf):
    def spoil(signal):
        after = signal[span(at, SECONDS)]
        after += size * np.exp(-np.arange(len(after)) / RATE / settling_s)

    return spoil


@pytest.mark.parametrize(
    "leads", [["C4"], ["C4", "M1"], LEADS], ids=["alone", "mastoid", "average"]
)
@pytest.mark.parametrize(
    "spoil",
    [
        drop_out(118, 120),
        drop_out(119.3, 119.4),
        step(120, 1500),
        step(121.9, -6000),
        step(119, 1800, 1),
    ],
    ids=["dropout", "brief dropout", "step between cells", "large step", "pop"],
)
def test_a_fault_does_not_ring_through_the_filter(tmp_path, leads, spoil):
    signals = {lead: signal + 1200 for lead, signal in head(leads).items()}

    def power(**quality):
        path = write_edf(tmp_path / "a.edf", signals, RATE, limit=8000)
        table = hypnoflow.extract_features(path, 4, config={"quality": quality})
        return table.filter(like="total_power")

    whole = power()
    spoil(signals["C4"])
    ratio = power() / whole
    assert ratio.max(axis=None) < 1.6  # under the average, the lead's absence moves the others
    assert ratio.isna().sum().max() <= 4
    assert ratio.drop(range(28, 33)).to_numpy() == pytest.approx(1, abs=0.02)


def test_without_those_checks_a_masked_dropout_rings_on(tmp_path):
    signal, basic = pink(0) + 7000, {"quality": {"checks": "basic"}}
    drop_out(118, 120)(signal)
    path = write_edf(tmp_path / "a.edf", {"C4": signal}, RATE, limit=8000)
    ours, old = (hypnoflow.extract_features(path, 4, config=c) for c in (None, basic))
    assert old["C4:total_power"][30] > 3 * ours["C4:total_power"][30]


def test_a_short_dropout_without_an_offset_is_flat(tmp_path):
    signal = pink(0)
    signal[span(100.5, 101.5)] = 0
    assert np.flatnonzero(has(screened(tmp_path, {"C4": signal}).flags, Fault.FLAT)).tolist() == [
        50
    ]


@pytest.mark.parametrize(
    ("mains", "usable"),
    [
        ((200, 200, 200), [1, 2, 3]),
        ((900, 200, 200), [2, 3]),
        ((50, -50), []),
        ((200, 200), [1, 2]),
    ],
)
def test_mains_in_the_chin_is_judged_after_subtraction(tmp_path, mains, usable):
    chin = noise([f"Chin{n + 1}" for n in range(len(mains))], SECONDS, 200, sd=5)
    chin = {
        k: v + sine(50, SECONDS, 200, uv) for (k, v), uv in zip(chin.items(), mains, strict=True)
    }
    result = screened(tmp_path, {"C4": pink(0, rate=200), **chin}, 200)
    assert [trace.label for trace in result.usable_traces[1:]] == [f"Chin{n}" for n in usable]


@pytest.mark.parametrize(("at_c4", "lost"), [(46, []), (150, ["C4"])])
def test_hum_that_all_electrodes_share_loses_none_but_a_loose_one(tmp_path, at_c4, lost):
    rms = {"F3": 45, "F4": 47, "C3": 44, "C4": at_c4, "O1": 46, "O2": 43, "M1": 58, "M2": 56}
    hum = sine(50, SECONDS, RATE, np.sqrt(2))
    signals = {name: signal + rms[name] * hum for name, signal in head(list(rms)).items()}
    result = screened(tmp_path, signals)
    assert [name for name, bad in zip(rms, result.bad, strict=True) if bad.any()] == lost


@pytest.mark.parametrize(
    ("signal", "limit", "words"),
    [
        (sine(3, SECONDS, RATE, 6000), 8000, r"large \(12000 µV from peak to peak; at most 2000"),
        (sine(3, SECONDS, RATE, 0.05), 1, r"small \(0.1 µV from peak to peak; at least 1 µV"),
        (sine(3, SECONDS, RATE, 900), 200, r"clipped \(at 400 µV from peak to peak\) for 100%"),
        (np.r_[pink(0)[span(0, 90)], np.zeros(270 * RATE)], 200, "flat for 75% of the time"),
    ],
)
def test_a_refusal_gives_what_was_measured(tmp_path, signal, limit, words):
    with pytest.raises(InputError, match=words):
        screened(tmp_path, {"C4": signal}, limit=limit)


@pytest.mark.parametrize(
    "name",
    [
        "unscored/ten_channels_25min.edf",
        "formats/edf/nox_a1_psg_2min.edf",
        "formats/edf/openbci_sleep_multi_annot.bdf",
        "formats/edf/sleepedf_SC4001_5min.edf",
    ],
)
def test_no_real_eeg_lead_is_lost(real_data, name):
    result = screen(
        open_recording(real_data / name), ChannelSettings(), QualitySettings(min_minutes=1)
    )
    eeg = [trace.kind == "eeg" for trace in result.traces]
    assert result.bad[eeg].mean(axis=1).max() < 0.04
    assert not any("ECG shows in" in note for note in result.notes)
