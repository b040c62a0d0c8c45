"""Where the networks run."""

import fcntl
import logging
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import torch

log = logging.getLogger(__name__)

_RETRY_S = 0.5


def choose_device() -> torch.device:
    """The current CUDA device if there is one, else the CPU."""
    if torch.cuda.is_available():
        log.info("Device: CUDA (%s)", torch.cuda.get_device_name())
        return torch.device("cuda")
    if os.environ.get("SLURM_JOB_GPUS") or os.environ.get("CUDA_VISIBLE_DEVICES", "")[:1].isalnum():
        log.warning("The job was given a GPU, but this PyTorch finds no CUDA. Install a CUDA build")
    log.info("Device: CPU (threads: %d)", torch.get_num_threads())
    return torch.device("cpu")


@contextmanager
def own_gpu() -> Iterator[None]:
    """Make current a visible GPU that none of the user's other jobs holds, waiting if need be.

    Locks go by UUID, since a cluster may call every job's GPU number 0. A kill releases them.
    """
    count = torch.cuda.device_count() if torch.cuda.is_available() else 0
    for tried, index in enumerate(cycle(range(count)), start=1):
        name = f"hypnoflow-{os.getuid()}-gpu-{torch.cuda.get_device_properties(index).uuid}.lock"
        with Path(tempfile.gettempdir(), name).open("a") as file:
            if _locked(file.fileno()):
                torch.cuda.set_device(index)
                yield
                return
        if tried == count:
            log.info("Waiting for a GPU")
        if tried >= count:
            time.sleep(_RETRY_S)
    yield


def _locked(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
