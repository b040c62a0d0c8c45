import io
import logging
from types import SimpleNamespace

import pandas as pd
import pytest
from snakemake.cli import get_argument_parser
from snakemake_interface_logger_plugins.common import LogEvent

from hypnoflow.commands.run import OWN_OUTPUT
from hypnoflow.io.results.json_files import write_json
from hypnoflow.io.results.tables import write_table
from hypnoflow.running.progress import Kind, Progress, Stage, kind_of, stage_of, time_left
from hypnoflow.running.screens import LiveScreen, PlainScreen, Status
from hypnoflow.running.summary import Outcome, cohort_lines
from hypnoflow.running.terminal import Run, Terminal

STAGES = {"screen": "Checking recordings", "cohort_report": "Report", "new": "Brand new"}


@pytest.fixture
def run(tmp_path):
    """Feeds a terminal the events that Snakemake logs."""
    stream, unfinished = io.StringIO(), {}
    terminal = Terminal(Run(lambda: STAGES, lambda: unfinished, list), stream)

    def log(text="", level=logging.INFO, **facts):
        terminal.handle(logging.makeLogRecord({"msg": text, "levelno": level, **facts}))

    def job(number, logged=None, exit_message="returned non-zero exit status 1", message=None):
        path = tmp_path / f"{number}.log"
        facts = {"jobid": number, "rule_name": "screen", "log": [str(path)]}
        log(event=LogEvent.JOB_INFO, is_checkpoint=False, wildcards={}, **facts)
        if logged is None:
            return log(event=LogEvent.JOB_FINISHED, job_id=number)
        path.write_text(f"10:00:00 INFO Reading\n{logged}")
        log(f"RuleException:\nCalledProcessError: {exit_message}", logging.ERROR)
        for _ in range(2):
            log("Error in rule", logging.ERROR, event=LogEvent.JOB_ERROR, rule_msg=message, **facts)
        return None

    def end():
        terminal.close()
        return stream.getvalue()

    log("Job stats", event=LogEvent.RUN_INFO)
    yield SimpleNamespace(log=log, job=job, end=end, unfinished=unfinished)
    terminal.close()


def test_a_cause_is_shown_once_with_its_log_however_many_jobs_it_fails(run, tmp_path):
    for number in range(200):
        run.job(number, "10:00:01 ERROR The disk is full. Make room.\n")
    run.log("Exiting because a job execution failed", logging.ERROR)
    first, log, last = run.end().splitlines()
    assert first == "A job of `screen` failed. The disk is full. Make room."
    assert log == f"  Log: {tmp_path / '0.log'}"
    assert last.startswith("200 jobs failed")


@pytest.mark.parametrize(
    ("failure", "expected"),
    [
        (
            ["10:00:01 ERROR A bug\nTraceback (most recent call last):\n  File x\nKeyError: 3\n"],
            "A bug. It ended in KeyError: 3",
        ),
        (["", "died with <Signals.SIGKILL: 9>"], "lack of memory"),
        (["", "", "SLURM status is: 'TIMEOUT'."], "'TIMEOUT'. If it ran out of time"),
        ([""], "--verbose"),
    ],
)
def test_every_kind_of_failure_has_a_cause_or_a_next_step(run, failure, expected):
    run.job(1, *failure)
    assert expected in run.end()


def test_a_job_that_succeeds_on_a_retry_has_not_failed_and_warnings_get_through(run):
    run.job(1, "")
    run.job(1)
    run.log("Select jobs to execute...")
    run.log("3 files were moved", logging.WARNING)
    warning, last = run.end().splitlines()[2:]
    assert (warning, last.split()[0]) == ("3 files were moved", "Finished")


def test_an_interrupted_run_is_called_neither_finished_nor_failed(run):
    run.unfinished[Kind("screen")] = 1
    run.log("Terminating processes on user request, this might take some time.")
    run.job(1, "")
    assert [line.split()[0] for line in run.end().splitlines()] == ["Stopping", "Stopped"]


def test_the_time_left_is_the_work_left_over_the_jobs_at_once():
    progress = Progress(STAGES)
    screen = kind_of("screen", {"recording": "any"})
    progress.plan({Kind("cohort_report"): 1, Kind("new"): 1, screen: 10, Kind("all"): 1})
    for job in (1, 2):
        progress.start(job, kind_of("screen", {"recording": str(job)}), None, now=0)
    progress.finish(1, now=60)
    progress.finish(2, now=60)
    progress.start(3, screen, None, now=60)
    stages = progress.stages(now=80)
    assert stages[0] == Stage("Checking recordings", 2, 10, 1, (8 * 60 - 20) / 2, True)
    assert [stage.name for stage in stages[1:]] == ["Brand new", "Report"]
    assert time_left(stages) == "at least 6 min left"  # a minute for each untimed job
    assert time_left(stages[:1]) == "about 4 min left"
    assert time_left(stages[:1], more_to_come=True) == "at least 4 min left"
    assert time_left([Stage("Report", 0, 1, 1, 3, False)]) == ""
    assert stage_of("new", "brand_new") == "Brand new"


def test_training_is_timed_by_its_own_rounds_and_not_by_a_quicker_job():
    quick, slow = (kind_of("train", {"method": name, "fold": "1"}) for name in ("eegnet", "sesm"))
    progress = Progress({"train": "Deep models"})
    progress.plan({quick: 1, slow: 3})
    progress.start(1, quick, None, now=0)
    progress.finish(1, now=10)
    progress.start(2, slow, None, now=10)
    assert time_left(progress.stages(now=610)) == "at least 20 min left"  # two more as long

    for message, now in [("Round 1 of at most 10", 610), ("Round 1 of at most 10", 700)]:
        progress.running[2].note(message, now)
    progress.running[2].note("Round 2 of at most 10: loss 0.5 (120 s)", now=730)
    whole = 720 + 8 * 120
    assert progress.stages(now=760)[0].seconds_left == 3 * whole - 750

    progress.running[2].note("Round 1 of at most 10", now=1800)  # a second phase
    progress.running[2].note("Round 2 of at most 10", now=1810)
    assert progress.running[2].due == 1890


def test_a_pipe_gets_a_line_now_and_then_even_in_a_long_run():
    screen = PlainScreen(stream := io.StringIO())
    for seconds in range(0, 30 * 86_400, 20):
        screen.show(Status([Stage("Features", 1, 2, 1, 0, False)], seconds, "", []))
    lines = stream.getvalue().splitlines()
    assert lines[0] == "Features 1/2 (20 s so far)"
    assert 20 < len(lines) < 70


def test_the_live_display_shows_names_as_they_are(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    screen = LiveScreen(stream := io.StringIO())
    screen.show(Status([Stage("Features", 1, 4, 1, 200, True)], 5, "", ["train [b]a: Round 2"]))
    screen.say("[/red] :bed: \x1b]0;title")
    screen.stop()
    for text in ("1/4", "3 min left", "train [b]a: Round 2", "[/red] :bed: ?]0;title"):
        assert text in stream.getvalue()


def test_a_cohorts_summary_is_a_few_lines(tmp_path):
    status = ["used"] * 5 + ["excluded"] * 40
    table = pd.DataFrame({"recording": map(str, range(45)), "status": status, "reason": "Flat."})
    write_table(table, tmp_path / "qc/recordings.tsv")
    write_json({"warnings": ["Few subjects."]}, tmp_path / "work/report.json")
    lines = [text for text, _ in cohort_lines(Outcome(tmp_path, True, True))]
    assert lines[:2] == [f"{tmp_path.name}: 5 of 45 recordings used", "  Excluded 5: Flat."]
    assert lines[4].startswith("  37 more excluded")
    assert lines[5:] == ["  Warning: Few subjects.", f"  Report: {tmp_path / 'report.html'}"]
    assert len(list(cohort_lines(Outcome(tmp_path, True, False)))) == 5


def test_the_options_that_keep_snakemakes_output_exist_and_are_off_by_default():
    defaults = vars(get_argument_parser().parse_args([]))
    assert [name for name in OWN_OUTPUT if defaults.get(name, True)] == []
