"""A handler for Snakemake's log events that shows progress, each failure once, and a summary."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from snakemake_interface_logger_plugins.common import LogEvent

from hypnoflow.errors import HypnoflowError
from hypnoflow.running.progress import Kind, Progress, duration, kind_of, time_left
from hypnoflow.running.screens import LiveScreen, PlainScreen, Status
from hypnoflow.running.summary import Outcome, cause_of_failure, cohort_lines, last_message

_TICK_S = 1
_LONG_JOB_S = 30
_MOST_LONG_JOBS = 4
_MOST_CAUSES = 5
# Snakemake's ways to say again that a job has failed.
_REPEATS = ("CalledProcessError", "Exiting because a job", "At least one job did not")


class Run(NamedTuple):
    """What the events do not tell."""

    stages: Callable[[], Mapping[str, str]]  # by rule
    unfinished: Callable[[], Mapping[Kind, int]]
    outcomes: Callable[[], Iterable[Outcome]]


class Terminal(logging.Handler):
    def __init__(self, run: Run, stream: TextIO | None = None) -> None:
        super().__init__(logging.INFO)
        stream = stream or sys.stderr
        live = stream.isatty() and os.getenv("TERM") != "dumb"
        self._screen = LiveScreen(stream) if live else PlainScreen(stream)
        self._run, self._began = run, time.monotonic()
        self._progress: Progress | None = None  # until there is something to do
        self._checkpoints: set[int] = set()
        self._failed: set[int] = set()
        self._causes: set[str] = set()
        self._said: set[str] = set()
        self._replan = self._killed = self._interrupted = self._up_to_date = False
        self._ended = threading.Event()
        self.lock = self._drawing = threading.RLock()  # which `logging` holds around `emit`

    def emit(self, record: logging.LogRecord) -> None:
        try:
            self._take(record)
        except Exception:  # a fault of the display must not end the run
            self.handleError(record)

    def _take(self, record: logging.LogRecord) -> None:
        facts, text = vars(record), record.getMessage()
        if self._progress is None and facts.get("event") == LogEvent.RUN_INFO:
            self._begin()
        elif self._progress and self._follow(self._progress, facts):
            pass
        elif any(repeat in text for repeat in _REPEATS) and self._progress:
            self._killed |= "SIGKILL" in text
        elif record.levelno >= logging.WARNING:
            self._say_once(text.strip(), "yellow" if record.levelno == logging.WARNING else "red")
        elif text.startswith("Nothing to be done"):
            self._up_to_date = True
        elif text.startswith("Terminating processes"):
            self._interrupted = True
            self._say_once("Stopping the running jobs.", "")
        elif text.startswith(("Will exit after", "Creating conda")):
            self._say_once(text, "")

    def close(self) -> None:
        with self._drawing:
            if not self._ended.is_set():
                self._ended.set()
                self._screen.stop()
                if self._progress or self._up_to_date:
                    self._sum_up()
        super().close()

    def _begin(self) -> None:
        self._progress = Progress(self._run.stages())
        self._progress.plan(self._run.unfinished())
        threading.Thread(target=self._tick, args=[self._progress], daemon=True).start()

    def _follow(self, progress: Progress, facts: Mapping[str, Any]) -> bool:
        """Whether the event was one of a job's."""
        match facts.get("event"):
            case LogEvent.JOB_STARTED if self._replan:
                progress.plan(self._run.unfinished())
                self._replan = False
            case LogEvent.JOB_INFO:
                log = next(iter(facts["log"]), None)
                kind = kind_of(facts["rule_name"], facts["wildcards"])
                progress.start(facts["jobid"], kind, log, time.monotonic())
                if facts["is_checkpoint"]:
                    self._checkpoints.add(facts["jobid"])
            case LogEvent.JOB_FINISHED:
                progress.finish(facts["job_id"], time.monotonic())
                self._failed.discard(facts["job_id"])  # on an earlier attempt
                self._replan |= facts["job_id"] in self._checkpoints
            case LogEvent.JOB_ERROR:
                was_running = progress.running.pop(facts["jobid"], None)  # else it is a repeat
                if was_running and not self._interrupted:
                    self._fail(facts)
            case LogEvent.GROUP_ERROR:  # each of its jobs follows
                pass
            case _:
                return False
        return True

    def _fail(self, facts: Mapping[str, Any]) -> None:
        self._failed.add(facts["jobid"])
        logs = list(map(str, facts["log"]))
        cause = cause_of_failure(next(iter(logs), None), facts.get("rule_msg"), self._killed)
        self._killed = False
        if cause not in self._causes and len(self._causes) < _MOST_CAUSES:
            self._causes.add(cause)
            self._screen.say(f"A job of `{facts['rule_name']}` failed. {cause}", "red")
            for log in filter(os.path.exists, logs):
                self._screen.say(f"  Log: {Path(log).absolute()}")

    def _say_once(self, text: str, style: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._screen.say(text, style)

    def _tick(self, progress: Progress) -> None:
        while not self._ended.wait(_TICK_S):
            with self._drawing:
                if not self._ended.is_set():
                    self._screen.show(self._status(progress, time.monotonic()))

    def _status(self, progress: Progress, now: float) -> Status:
        lines = []
        long_jobs = [job for job in progress.running.values() if now > job.since + _LONG_JOB_S]
        for job in long_jobs[:_MOST_LONG_JOBS]:
            if message := last_message(job.log):
                job.note(message, now)
                lines.append(f"{job.kind.rule} {Path(job.log or '').stem}: {message}")
        stages = progress.stages(now)
        left = time_left(stages, more_to_come=progress.awaits("triage") or self._replan)
        return Status(stages, now - self._began, left, lines)

    def _sum_up(self) -> None:
        took, count = duration(time.monotonic() - self._began), len(self._failed)
        if self._up_to_date:
            self._screen.say("Nothing to be done: the results are up to date.")
        elif count:
            self._screen.say(
                f"{count} job{'s' if count > 1 else ''} failed, so some results are missing. Mend "
                "the cause and run the same command again; what is finished is kept.",
                "red",
            )
        elif self._run.unfinished():
            self._screen.say(f"Stopped after {took}. Run the same command again to go on.", "red")
        else:
            self._screen.say(f"Finished in {took}.")
        for outcome in self._run.outcomes():
            try:
                for text, style in cohort_lines(outcome):
                    self._screen.say(text, style)
            except (HypnoflowError, OSError) as error:
                self._screen.say(str(error), "yellow")
