"""Layers and losses that more than one network uses."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.rnn import pack_padded_sequence, pad_packed_sequence

from hypnoflow.deep.spectrogram import FFT_POINTS, FREQUENCIES, RATE_HZ
from hypnoflow.stages import UNSCORED


def triangles(filters: int) -> NDArray[np.float32]:
    """Frequencies by filters: triangles with corners spaced evenly up to the Nyquist frequency."""
    corners = np.floor((FFT_POINTS + 1) * np.linspace(0, RATE_HZ / 2, filters + 2) / RATE_HZ)
    bins = np.arange(len(FREQUENCIES))
    shapes = [np.interp(bins, corners[i : i + 3], [0, 1, 0]) for i in range(filters)]
    return np.stack(shapes, axis=1).astype(np.float32)


class Filterbank(nn.Module):
    """Triangular filters with learned gains. One bank serves all channels, or each has its own."""

    shapes: Tensor

    def __init__(self, filters: int, banks: int = 1) -> None:
        super().__init__()
        self.register_buffer("shapes", torch.tensor(triangles(filters)), persistent=False)
        self.gains = nn.Parameter(torch.randn(banks, *self.shapes.shape))

    def forward(self, epochs: Tensor) -> Tensor:
        weights = (self.shapes * self.gains.sigmoid()).expand(epochs.shape[1], -1, -1)
        return torch.einsum("nctf,cfm->nctm", epochs, weights)


class AttentionPool(nn.Module):
    """Additive attention: a weighted mean over the last axis but one."""

    def __init__(self, width: int, size: int) -> None:
        super().__init__()
        self.hidden = nn.Linear(width, size)
        self.score = nn.Linear(size, 1, bias=False)
        for parameter in self.parameters():
            nn.init.normal_(parameter, std=0.1)

    def forward(self, frames: Tensor) -> Tensor:
        weights = self.score(self.hidden(frames).tanh()).softmax(dim=-2)
        return (weights * frames).sum(dim=-2)


class SequenceEncoder(nn.Module):
    """A bidirectional GRU that does not see padding."""

    def __init__(self, units: int, layers: int) -> None:
        super().__init__()
        self.gru = nn.GRU(2 * units, units, layers, batch_first=True, bidirectional=True)

    def forward(self, sequences: Tensor, lengths: Tensor) -> Tensor:
        longest = sequences.shape[1]
        if lengths.min() == longest:
            return self.gru(sequences)[0]
        packed = pack_padded_sequence(sequences, lengths, batch_first=True, enforce_sorted=False)
        return pad_packed_sequence(self.gru(packed)[0], batch_first=True, total_length=longest)[0]


def same_padding(kernel: int) -> nn.Module:
    """For a convolution that is to keep its length. `padding="same"` warns of even kernels."""
    return nn.ZeroPad1d(((kernel - 1) // 2, kernel // 2))


def masked_mean(values: Tensor, mask: Tensor) -> Tensor:
    return torch.where(mask, values, 0).sum() / mask.sum().clamp(min=1)


def stage_loss(logits: Tensor, labels: Tensor) -> Tensor:
    """Mean cross-entropy of the scored epochs, and zero if there are none."""
    labels = labels.flatten()
    losses = functional.cross_entropy(
        logits.flatten(end_dim=-2).float(), labels, ignore_index=UNSCORED, reduction="none"
    )
    return masked_mean(losses, labels != UNSCORED)
