"""The models of format 1, and the recording that they are tried on. Change neither."""

from pathlib import Path

import numpy as np
from recordings import write_edf

KEPT = Path(__file__).with_name("format1")
LABELS = "F3 F4 C3 C4 O1 O2 Cz M1 M2 E1 E2 Chin LegL LegR ECG Thorax Abdomen Pleth"


def write_recording(path, change=None):
    """Ten minutes that pass through alpha, theta, spindles and delta. RandomState never changes."""
    noise, times = np.random.RandomState(0).standard_normal, np.arange(60_000) / 100
    hertz = np.array([10, 6, 10, 13, 1.5])[(times // 15 % 5).astype(int)]
    rhythm = np.sin(2 * np.pi * np.cumsum(hertz) / 100) * (8 + 60 / hertz)
    signals = {
        label: 8 * noise(len(times)) + (at % 4) / 2 * rhythm
        for at, label in enumerate(LABELS.split())
    }
    for label, own in {"Thorax": 0.25, "Abdomen": 0.25, "Pleth": 1.1, "ECG": 1.1}.items():
        signals[label] = 200 * np.sin(2 * np.pi * own * times) + noise(len(times))
    if change:
        change(signals)
    return write_edf(path, signals, 100)
