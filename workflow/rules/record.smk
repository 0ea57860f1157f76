# The results folder's record: reading it, and keeping it as a run starts and ends.

import uuid

from hurricane_tpt.files import count_by_date
from hurricane_tpt.workflow import set_aside as aside
from hurricane_tpt.workflow.job import MARKER
from hurricane_tpt.workflow.results_folder import ResultsFolder
from hurricane_tpt.workflow.steps import step_name

OUT_OF_DATE = f"{WORK}/{MARKER}.{uuid.uuid4().hex[:8]}"  # a new name, so it is always missing
NEEDED_AGAIN = set()  # the steps behind the targets that are out of date


def read_folder():
    """Compare the folder with the rules. The parts of the grids need no record."""
    ocean = [*OCEAN_FILES, *LOCAL_ORAS5]
    return ResultsFolder(
        OUT,
        [rule for rule in workflow.rules if rule.name != "build_grid_part"],
        places=[str(PACKAGE), str(HOME)],
        by_date=list(map(str, ocean)) if count_by_date(ocean) else [],
        unwanted=[] if IN_PARTS else aside.files_of_parts(Path(OUT)),
    )


def marker_for(rule):
    """Return the input function by which a step that is out of date waits for set_aside."""

    def marker(wildcards):
        if FOLDER.must_run(step := step_name(rule.name, dict(wildcards.items()))):
            NEEDED_AGAIN.add(step)
        return OUT_OF_DATE if step in NEEDED_AGAIN or not rule.output else []

    return marker


def start_run():
    """Set aside what is out of date. With --touch nothing is made, so the record stays as it is."""
    try:
        if FOLDER.stale:
            os.utime(NEWER.name, (0, 0))  # or Snakemake would find set_aside's output too old
        if not workflow.touch:
            FOLDER.start()
    except (InputError, OSError) as error:
        sys.exit(f"Error: {explained(error)}")


def finish_run():
    """Complete the record, unless the jobs have only been submitted."""
    try:
        if not workflow.remote_execution_settings.immediate_submit:
            FOLDER.finish()
    except OSError as error:  # the record of the start still holds
        print(f"Warning: {explained(error)}", file=sys.stderr)


def run_without_jobs():
    """Set aside what is out of date, although the targets are not."""
    if FOLDER.stale:
        start_run()
        finish_run()
    if NEEDED_AGAIN:
        sys.exit("Error: the targets were out of date, and Snakemake made nothing; run it again")
