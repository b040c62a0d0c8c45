"""Measuring a command with all the processes that it starts."""

import os
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_SAMPLING_S = 0.5
_ONE_THREAD = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")]


class Usage(NamedTuple):
    cpu_s: float
    wall_s: float
    largest_mb: float  # the peak of any one process
    together_mb: float  # of all at once, with shared pages counted once; sampled
    lines: int  # that it printed

    def __str__(self) -> str:
        return (
            f"{self.cpu_s:7.1f} s of CPU, {self.wall_s:6.1f} s on the clock, "
            f"{self.together_mb:5.0f} MB in all, {self.largest_mb:5.0f} MB in one process, "
            f"{self.lines} lines"
        )


def usage(command: Sequence[object], folder: Path, variables: Mapping[str, str] = {}) -> Usage:
    """Run it in `folder`. The caller must be small: Linux counts its size in the child's peak."""
    folder.mkdir(parents=True, exist_ok=True)
    environment = {**os.environ, **dict.fromkeys(_ONE_THREAD, "1"), **variables}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    started, together = time.monotonic(), 0
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(
            list(map(str, command)), cwd=folder, env=environment, stdout=output, stderr=output
        )
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            together = max(together, _family_bytes(process.pid))
            time.sleep(_SAMPLING_S)
        _, process.returncode, spent = ended
        output.seek(0)
        printed = output.read()
    if process.returncode:
        raise RuntimeError(printed[-3000:])
    seconds = spent.ru_utime + spent.ru_stime, time.monotonic() - started
    return Usage(*seconds, spent.ru_maxrss / 1024, together / 2**20, len(printed.splitlines()))


def _family_bytes(pid: int) -> int:
    total, first = 0, psutil.Process(pid)
    for process in (first, *first.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total
