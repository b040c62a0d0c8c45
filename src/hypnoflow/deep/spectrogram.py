"""An epoch as the networks see it: a few spectra in decibels or, without `frames`, its waveform."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from hypnoflow.stages import STAGING_EPOCH_S

RATE_HZ = 100
BAND_HZ = (0.3, 40.0)
EPOCH_SAMPLES = STAGING_EPOCH_S * RATE_HZ
WINDOW, HOP, FFT_POINTS = 200, 100, 256
FREQUENCIES = np.fft.rfftfreq(FFT_POINTS, 1 / RATE_HZ)

_TAPER = np.hamming(WINDOW + 1)[:-1].astype(np.float32)
_DENSITY = (np.r_[1, np.full(len(FREQUENCIES) - 2, 2), 1] / RATE_HZ / (_TAPER @ _TAPER)).astype("f")
_FLOOR = float(np.finfo(np.float64).eps)


def spectrogram(epochs: NDArray[np.float32], frames: int) -> NDArray[np.float32]:
    """Power density in dB re 1 µV²/Hz: `(..., 3000)` samples become `(..., frames, 129)`.

    An epoch has 29 segments. With fewer frames than that, neighbouring segments are averaged.
    """
    segments = sliding_window_view(epochs, WINDOW, axis=-1)[..., ::HOP, :]
    centred = segments - segments.mean(axis=-1, keepdims=True)
    power = np.abs(fft.rfft(centred * _TAPER, FFT_POINTS)) ** 2 * _DENSITY
    groups = np.array_split(power, frames, axis=-2)
    return 10 * np.log10(np.stack([group.mean(axis=-2) for group in groups], axis=-2) + _FLOOR)


def transform(epochs: NDArray[np.float32], frames: int | None) -> NDArray[np.float32]:
    """A waveform loses only its mean, since an amplifier's offset would not fit into float16."""
    if frames:
        return spectrogram(epochs, frames)
    return (epochs - epochs.mean(axis=-1, keepdims=True))[..., None, :]


def epoch_shape(frames: int | None) -> tuple[int, int]:
    return (frames, len(FREQUENCIES)) if frames else (1, EPOCH_SAMPLES)


def preprocessing(frames: int | None) -> dict[str, Any]:
    """What a model's inputs must have been through, to store with its weights."""
    return {
        "input": "spectrogram" if frames else "waveform",
        "unit": "uV",
        "rate_hz": RATE_HZ,
        "band_hz": list(BAND_HZ) if frames else None,
        "epoch_s": STAGING_EPOCH_S,
        "frames": frames,
    }
