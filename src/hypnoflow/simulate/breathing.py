"""Breathing and the finger: effort belts, flow, PPG and SpO2."""

import numpy as np

from hypnoflow.simulate.course import MICROSTATE_S, drift, smooth
from hypnoflow.simulate.waves import Synthesiser, Trace, Values, event_table

_TRANSIT_S, _PULSE_S = 0.2, 0.7  # from the R peak to the finger, and a pulse's length


def breaths(synth: Synthesiser) -> Values:
    """The ends of inspiration. Deep sleep is slow and even; wake and REM are fast and uneven."""
    course, rng = synth.course, synth.rng("breaths")
    per_minute = smooth(course.level((16.5, 15, 14, 13.3), rem=16), 1) * synth.trait(
        "breathing", 0.08
    )
    per_minute += course.level((2, 1.2, 0.6, 0.25), rem=2.2) * drift(len(course.depth), 1, rng)
    count = np.r_[0, np.cumsum(per_minute.clip(6) / 60 * MICROSTATE_S)]
    times = np.interp(np.arange(1, int(count[-1])), count, MICROSTATE_S * np.arange(len(count)))
    return times[times < course.seconds]


def sensors(synth: Synthesiser, peaks: Values, beats: Values) -> dict[str, Trace]:
    """In REM the chest moves less than the abdomen, and the saturation sags."""
    level, times = synth.course.level, np.arange(synth.samples) / synth.rate
    ends = np.r_[peaks[0] - 8, peaks, peaks[-1] + 8]
    phase = 2 * np.pi * np.interp(times, ends, np.r_[-2, np.arange(len(peaks)), len(peaks) + 1])
    depth = synth.envelope("tidal", level((1.15, 1, 0.95, 1), rem=0.85), 0.1)
    chest = synth.envelope("chest", level((1, 1, 1.1, 1.15), rem=0.6), 0.05)
    pulses = synth.waveforms(event_table("pulse", beats + _TRANSIT_S, _PULSE_S, 1), _pulse)
    clean = {
        "Thorax": (120 * synth.trait("belts", 0.3), depth * chest * np.cos(phase)),
        "Abdomen": (150 * synth.trait("belts", 0.3), depth * np.cos(phase - 0.15)),
        "Thermistor": (80, depth * np.cos(phase - 0.6)),
        "Nasal Pressure": (0.4, -depth * np.sin(phase)),
        "Pleth": (1, pulses * synth.envelope("vessels", level((0.6, 0.85, 1, 1.1), rem=0.75))),
    }
    traces = {
        label: (size * (wave + 0.03 * synth.variant(label, synth.background))).astype(np.float32)
        for label, (size, wave) in clean.items()
    }
    saturation = smooth(level((97.5, 96.6, 96, 95.8), rem=95), 4) * synth.trait("SpO2", 0.008)
    return traces | {"SpO2": synth.envelope("SpO2", saturation, 0.004).round().clip(max=100)}


def _pulse(progress: Values, _elapsed: Values) -> Values:
    """A steep rise, and a slow fall with a dicrotic wave."""
    return np.interp(progress, (0, 0.08, 0.2, 0.4, 0.5, 1), (0, 0.5, 1, 0.55, 0.58, 0))
