"""The terminal, on the records that Snakemake's own logger and handler pass."""

import logging
from types import SimpleNamespace

import pytest
from snakemake.logging import LoggerManager
from snakemake.settings.enums import Quietness
from snakemake.settings.types import OutputSettings
from snakemake_interface_logger_plugins.common import LogEvent

from hurricane_tpt.workflow import terminal

LAST_ERROR = "WorkflowError:\nAt least one job did not complete successfully."
NO_FILES = {"input": [], "output": [], "log": [], "rule_msg": None}


class Run:
    """`changed` names an attribute, an event or a record's field that Snakemake has renamed."""

    def __init__(self, logs, changed=None, **options):
        self.logs, self.logger = logs, logging.getLogger("snakemake.logging")
        settings = OutputSettings(**options)
        self.manager = LoggerManager(self.logger, settings)
        self.jobs, self.changed = ["first", "second"], changed
        asked = SimpleNamespace(**self.renamed(vars(settings)))
        attributes = {"output_settings": asked, "is_main_process": True, "dag": self.jobs}
        workflow = SimpleNamespace(**self.renamed(attributes))
        if changed == "handler":
            self.logger.handlers[0].name = "AnotherName"
        self.terminal = terminal.attach(workflow, str(logs), lambda: "The answer.")
        if changed:  # Snakemake's own handler has been renamed in step, so it still understands
            screen = self.terminal._screen if self.terminal._is_short else self.logger.handlers[0]
            screen.setFormatter(logging.Formatter("Snakemake: %(message)s"))
        self.logger.info("Building DAG of jobs...")

    def renamed(self, about):
        if about.get("event", "") == self.changed:
            return about | {"event": "renamed"}
        return {f"new_{key}" if key == self.changed else key: about[key] for key in about}

    def start(self, *rules):
        about = {"event": LogEvent.RUN_INFO, "stats": {"total": 2}}
        self.logger.info("Job stats:", extra=self.renamed(about))
        self.terminal.start()
        self.start_jobs(rules)

    def start_jobs(self, rules, first=0, **more):
        for jobid, rule in enumerate(rules, first):
            about = {"event": LogEvent.JOB_INFO, "jobid": jobid, "rule_name": rule, **NO_FILES}
            about |= {"wildcards": {"section": "s"}, "local": True, "is_checkpoint": False}
            about |= {"benchmark": None, "reason": "a long reason", "priority": 0, "threads": 1}
            self.logger.info("a job", extra=self.renamed(about | {"resources": {}} | more))

    def finish_job(self, jobid):
        about = {"event": LogEvent.JOB_FINISHED, "job_id": jobid}
        self.logger.info("Finished", extra=self.renamed(about))

    def break_job(self, jobid, message=None):
        if message:
            (self.logs / f"{jobid}.error").write_text(message)
        self.logger.error("CalledProcessError", extra={"event": LogEvent.ERROR})
        about = {"event": LogEvent.JOB_ERROR, "jobid": jobid, "rule_name": "broken", **NO_FILES}
        about |= {"conda_env": None, "shellcmd": None, "aux": {}}
        self.logger.error("a job broke", extra=self.renamed(about))

    def fail(self):
        self.terminal.fail()
        self.logger.info("Elapsed time: 0:00:01")
        self.logger.error(LAST_ERROR, extra={"event": LogEvent.ERROR})


@pytest.fixture
def begin(tmp_path):
    runs = []
    yield lambda **options: runs.append(Run(tmp_path, **options)) or runs[-1]
    runs[-1].manager.stop()


def test_a_run_shows_a_line_a_job_what_is_unusual_and_the_ending(begin, capsys):
    run = begin()
    run.start("first", "second")
    run.logger.warning("A warning.")
    run.logger.info("Creating conda environment")
    run.terminal.succeed()
    run.logger.info("Complete log(s): somewhere")
    first, *lines = capsys.readouterr().err.splitlines()
    assert "--verbose" in first
    assert lines == [
        *("[1/2] first s", "[2/2] second s", "A warning.", "Creating conda environment"),
        *("", "The answer."),
    ]


def test_what_a_job_says_on_a_cluster_reaches_the_terminal(begin, capsys, tmp_path):
    (log := tmp_path / "job.log").write_text("200 storms.\nWarning: a doubt.\nError: bad.\n")
    run = begin()
    run.start()
    run.start_jobs(["here"], log=[str(log)])
    run.start_jobs(["there", "broken"], 1, log=[str(log)], local=False)
    capsys.readouterr()
    run.finish_job(0)
    run.finish_job(1)
    run.break_job(2, "bad.")
    said = ["  200 storms.", "Warning: a doubt."]
    assert capsys.readouterr().err.splitlines() == [
        *("there s says:", *said, "broken s says:", *said, "broken failed."),
    ]


@pytest.mark.parametrize("option", ["verbose", "dryrun"])
def test_the_full_output_is_one_option_away(begin, capsys, option):
    begin(**{option: True}).start("first")
    shown = capsys.readouterr().err
    assert "Job stats:" in shown and "a long reason" in shown and "[1/2]" not in shown


def test_with_nothing_to_do_the_ending_still_comes(begin, capsys):
    from snakemake.common import NOTHING_TO_BE_DONE_MSG

    begin().logger.info(NOTHING_TO_BE_DONE_MSG)
    shown = capsys.readouterr().err
    assert shown.count("Nothing to be done") == 1 and shown.endswith("The answer.\n")


def test_quiet_all_leaves_errors_alone(begin, capsys):
    run = begin(quiet={Quietness.ALL})
    run.start("first")
    run.terminal.succeed()
    assert capsys.readouterr().err == ""
    run.break_job(0, "bad input")
    run.fail()
    assert capsys.readouterr().err == "\nError: bad input\n"


def test_a_jobs_own_message_comes_once_last_and_alone(begin, capsys, tmp_path):
    (tmp_path / "earlier.error").write_text("of an earlier run")
    run = begin()
    run.start("first", "second")
    run.break_job(0, "bad input")
    run.break_job(1, "bad input")
    run.fail()
    shown = capsys.readouterr().err
    assert shown.endswith("broken failed.\n\nError: bad input\n") and shown.count("Error") == 1


def test_a_job_that_left_no_message_shows_snakemakes(begin, capsys):
    run = begin()
    run.start("first", "second")
    run.break_job(0, "bad input")
    run.break_job(1)
    run.fail()
    shown = capsys.readouterr().err
    assert "CalledProcessError" in shown and shown.endswith("Error: bad input\n")


def test_an_error_that_skips_the_hooks_is_not_lost(begin, capsys):
    run = begin()
    run.start("first")
    run.logger.error("The cluster refused the job.")
    run.manager.stop()
    assert capsys.readouterr().err.endswith("The cluster refused the job.\n")


def test_the_count_follows_a_checkpoint_that_adds_jobs(begin, capsys):
    run = begin()
    run.start("plan")
    run.logger.info("DAG of jobs will be updated after completion.")
    run.finish_job(0)
    run.logger.info("Updating checkpoint dependencies.")
    run.jobs += ["part"] * 10
    run.start_jobs(["part"], first=1)
    assert capsys.readouterr().err.splitlines()[1:] == ["[1/2] plan s", "[ 2/12] part s"]


def test_ctrl_c_gives_one_line(begin, capsys):
    run = begin()
    run.start("first")
    capsys.readouterr()
    run.logger.info("Terminating processes on user request, this might take some time.")
    run.break_job(0)
    run.fail()
    (line,) = capsys.readouterr().err.strip().splitlines()
    assert line.startswith("Stopped.") and "the same command" in line


ATTRIBUTES = ["output_settings", "is_main_process", "dag", "handler", "quiet", "verbose", "dryrun"]
FIELDS = ["event", "jobid", "job_id", "rule_name", "wildcards"]


@pytest.mark.parametrize(
    "changed", [*ATTRIBUTES, "debug_dag", "show_failed_logs", *FIELDS, "job_info"]
)
def test_snakemakes_own_output_takes_over_when_it_has_changed(begin, capsys, changed):
    run = begin(changed=changed)
    run.start("first")
    run.finish_job(0)
    run.start_jobs(["second"], first=1)
    run.break_job(1, "bad input")
    run.fail()
    shown = capsys.readouterr().err
    assert all(f"Snakemake: {text}\n" in shown for text in ("Finished", "a job", "a job broke"))
    assert "[2/2]" not in shown and shown.count("Error: bad input") == 1


@pytest.mark.parametrize(
    ("changed", "text"),
    [("run_info", "Job stats:"), ("job_finished", "Finished"), ("job_error", "a job broke")],
)
def test_an_event_under_a_new_name_is_not_hidden(begin, capsys, changed, text):
    run = begin(changed=changed)
    run.start("first", "second")
    run.finish_job(0)
    run.break_job(1, "bad input")
    run.fail()
    shown = capsys.readouterr().err
    assert f"Snakemake: {text}\n" in shown and "Error: bad input" in shown


def test_a_run_ends_well_even_if_its_targets_cannot_be_read(tmp_path, capsys):
    workflow = SimpleNamespace()
    terminal.attach(workflow, str(tmp_path), lambda: workflow.dag.targetjobs).succeed()
    assert "The run has finished" in capsys.readouterr().err


def test_the_ending_gives_the_answer_or_names_the_files(tmp_path):
    (answer := tmp_path / "answer.txt").write_text("Why?\n" + "Because. " * 30)

    def ending(name, inputs=(), outputs=()):
        job = SimpleNamespace(name=name, input=inputs, output=outputs)
        return terminal.ending([job], {"fig_a": ["a.png", "a.csv"]}, "report.html", str(answer))

    lines = ending("all", inputs=["a.png", "report.html"]).splitlines()
    assert (lines[0], lines[-1]) == ("Why?", "The report is report.html")
    assert max(map(len, lines)) <= 100
    assert ending("fig_a", inputs=["a.png"]).split()[-2:] == ["a.png", "a.csv"]
    assert ending("compute", ["tracks"], ["b.csv"]).endswith("b.csv")
    assert ending("check", inputs=["b.csv"]) == ""
    answer.unlink()
    assert ending("all", inputs=["report.html"]) == ""
