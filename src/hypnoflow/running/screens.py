"""Where a run's progress goes: a display that redraws itself, or plain lines for a pipe."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, TextIO

from hypnoflow.running.progress import Stage, duration, time_left

_FIRST_PAUSE_S = 15
_PAUSE_GROWTH = 1.2  # so that a week's run prints about fifty lines


class Status(NamedTuple):
    stages: Sequence[Stage]
    elapsed: float
    left: str
    long_jobs: Sequence[str]  # the last line of each one's log

    @property
    def times(self) -> str:
        return ", ".join(filter(None, [f"{duration(self.elapsed)} so far", self.left]))


class PlainScreen:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._pause = self._due = float(_FIRST_PAUSE_S)

    def say(self, text: str, style: str = "") -> None:
        with suppress(BrokenPipeError):  # as after `| head`, which must not end the run
            print(_printable(text), file=self._stream, flush=True)

    def show(self, status: Status) -> None:
        if status.elapsed >= self._due:
            self._pause *= _PAUSE_GROWTH
            self._due = status.elapsed + self._pause
            begun = [s for s in status.stages if s.running or 0 < s.done < s.total]
            counts = ", ".join(f"{stage.name} {stage.done}/{stage.total}" for stage in begun)
            self.say(f"{counts or 'Working'} ({status.times})")

    def stop(self) -> None:
        pass


class LiveScreen:
    """It imports rich only now, since every job on a cluster also reads the Snakefile."""

    def __init__(self, stream: TextIO) -> None:
        from rich.console import Console
        from rich.live import Live

        self._live = Live(console=Console(file=stream), auto_refresh=False, transient=True)

    def say(self, text: str, style: str = "") -> None:
        self._live.console.print(
            _printable(text),
            style=style,
            markup=False,
            emoji=False,
            highlight=False,
            soft_wrap=True,
        )

    def show(self, status: Status) -> None:
        from rich.console import Group
        from rich.progress_bar import ProgressBar
        from rich.table import Column, Table
        from rich.text import Text

        table = Table.grid("", "", Column(justify="right"), "", padding=(0, 2))
        for stage in status.stages:
            table.add_row(
                Text(stage.name, "bold" if stage.running else ""),
                ProgressBar(stage.total, stage.done, width=24, complete_style="blue"),
                f"{stage.done}/{stage.total}",
                Text(_remark(stage), "dim"),
            )
        jobs = [Text(_printable(line), "dim", no_wrap=True) for line in status.long_jobs]
        self._live.start()
        self._live.update(Group(table, Text(status.times), *jobs), refresh=True)

    def stop(self) -> None:
        self._live.stop()


def _remark(stage: Stage) -> str:
    if stage.done == stage.total:
        return "done"
    return time_left([stage]) or ("running" if stage.running else "")


def _printable(text: str) -> str:
    """A recording's name must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
