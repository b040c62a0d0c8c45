"""Small recordings for tests."""

import edfio
import numpy as np
from scipy.io import savemat

TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905


def write_edf(path, signals, rate, unit="uV", limit=1000.0):
    """`signals` are in µV whatever the file's unit; `rate` is one number, or one per label."""
    size = {"uV": 1, "mV": 1e-3, "V": 1e-6}[unit]
    edfio.Edf(
        [
            edfio.EdfSignal(
                np.clip(np.asarray(data, float), -limit, limit) * size,
                rate[label] if isinstance(rate, dict) else rate,
                label=label,
                physical_dimension=unit,
                physical_range=(-limit * size, limit * size),
            )
            for label, data in signals.items()
        ]
    ).write(path)
    return path


def noise(labels, seconds=300, rate=128, seed=0, sd=20.0):
    rng = np.random.default_rng(seed)
    return {label: rng.normal(0, sd, round(seconds * rate)) for label in labels}


def sine(hz, seconds=300, rate=128, amplitude=50.0):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def write_bern(path, test, **fields):
    """A simulated wakefulness test as the Bern files hold it. A field of None is left out."""
    data = dict(zip(("eeg_O1", "eeg_O2", "E1", "E2"), test.signals.values(), strict=True))
    codes = np.zeros(len(data["E1"]))
    for onset, duration, label in test.events.to_numpy():
        codes[round(200 * onset) : round(200 * (onset + duration))] = [
            "W",
            "MSE",
            "MSEc",
            "ED",
        ].index(label)
    data |= {"labels_O1": codes, "labels_O2": codes, "fs": 200} | fields
    path.parent.mkdir(exist_ok=True)
    savemat(path, {"Data": {name: own for name, own in data.items() if own is not None}})
    return path
