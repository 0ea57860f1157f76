# Making again what is out of date. This file comes last, because it reads every rule.
#
# Snakemake runs a job if an input is newer than its results, or is about to be made. So the rule
# set_aside reads a temporary file that is newer than all results, and each step that is out of date
# reads what that rule makes. A dry run thus shows the true jobs, and only onstart moves a file.

import tempfile

if workflow.is_main_process:  # a cluster's job does only what it is told
    try:
        FOLDER = read_folder()
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    if not workflow.output_settings.dryrun:
        FOLDER.mend_dates()
    elif FOLDER.stale:
        print(f"A run would set aside {FOLDER.describe()}.", file=sys.stderr)

    if FOLDER.stale:
        NEWER = tempfile.NamedTemporaryFile(prefix="hurricane-tpt-")
        os.utime(NEWER.name, (0, FOLDER.latest_date() + 2))
        for declared in workflow.rules:
            declared.set_input(**{MARKER: marker_for(declared)})

        rule set_aside:
            """Stand for the setting aside of what is out of date, with which a run begins."""
            input:
                NEWER.name,
            output:
                touch(OUT_OF_DATE),
            localrule: True
