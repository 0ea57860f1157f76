# The checked settings, the names of things, and the functions that rules share.

import os
import shlex
import sys
from pathlib import Path

# Snakemake hands Python's path to a shell unquoted, which fails in a folder with a space.
if Path(sys.executable).exists():
    sys.executable = shlex.quote(sys.executable)

HOME = Path(workflow.basedir)
if (HOME / "src").is_dir():  # a checkout runs its own library, here and in every job
    sys.path.insert(0, str(HOME / "src"))
    search_path = filter(None, [sys.path[0], os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(search_path))

from hurricane_tpt import InputError, data
from hurricane_tpt.figures import figures_of
from hurricane_tpt.files import matching_files
from hurricane_tpt.workflow.fingerprint import fingerprint, fingerprint_of_grids
from hurricane_tpt.workflow.job import explained
from hurricane_tpt.screen import collected_warnings
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.settings.views import pick


def own_files(group):
    """Return the user's files, if that is where the tracks or the ocean come from."""
    if SETTINGS[group]["source"] != "file":
        return []
    return without_braces(matching_files(SETTINGS[group]["path"], f"{group}.path"))


def joined_files():
    """Return the file of each table in tracks.join."""
    found = [matching_files(entry["path"], "tracks.join") for entry in SETTINGS["tracks"]["join"]]
    if several := [files for files in found if len(files) > 1]:
        raise InputError(f"an entry of tracks.join names {len(several[0])} files; list each")
    return without_braces([files[0] for files in found])


def without_braces(files):
    """Return files whose names Snakemake can take."""
    if braced := [path for path in files if {"{", "}"} & set(str(path))]:
        raise InputError(f"Snakemake takes the braces in {braced[0]} for a wildcard; rename it")
    return files


def own_oras5():
    """Return the ORAS5 files that the user already has."""
    setting = SETTINGS["ocean"]["oras5"]["local_files"]
    wanted = setting and SETTINGS["ocean"]["source"] == "oras5"
    return matching_files(setting, "ocean.oras5.local_files") if wanted else []


try:
    if sum(word.startswith("--configfile") for word in sys.argv) > 1:
        raise InputError("only the last --configfile would count; list all files after one flag")
    with collected_warnings() as DOUBTS:
        SETTINGS = load_settings(HOME, config, workflow.config_settings.configfiles)
    TRACK_FILES, OCEAN_FILES = own_files("tracks"), own_files("ocean")
    LOCAL_ORAS5, JOINED_FILES = own_oras5(), joined_files()
except InputError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(1)
for doubt in DOUBTS if workflow.is_main_process else []:
    print(f"Warning: {doubt}", file=sys.stderr)

OUT = f"results/{SETTINGS['run']}"
WORK, LOGS, TABLES = f"{OUT}/work", f"{OUT}/logs", f"{OUT}/tables"
HAS_OCEAN = SETTINGS["ocean"]["source"] != "none"
TRACKS, SELECTION_NOTES = f"{OUT}/tracks.csv", f"{WORK}/notes/selection.json"
SAMPLE = {"tracks": TRACKS, "context": SELECTION_NOTES}  # the input of every analysis
ENVIRONMENT = str(HOME / "envs/environment.yaml")
PACKAGE = Path(data.__file__).parents[1]
DOWNLOADED_OCEAN = SETTINGS["ocean"]["source"].startswith("oras5")
BOOTSTRAP = {"resamples": SETTINGS["statistics"]["resamples"], "seed": SETTINGS["seed"]}

PLANS = {name: views.section_plan(SETTINGS, name) for name in SETTINGS["chains"]["sections"]}
SHARED, MAIN = views.shared_columns(SETTINGS), views.main_plan(SETTINGS)
PAPER_SECTIONS = [name for name in views.PAPER_SECTIONS if name in PLANS]
CLASS_SECTIONS, OCEAN_SECTIONS = views.class_sections(SETTINGS), views.ocean_sections(SETTINGS)
INTENSITY_SECTIONS = [name for name in PAPER_SECTIONS if name in CLASS_SECTIONS]
PLANE_SECTIONS = views.plane_sections(SETTINGS)

SPECS = figures_of(SETTINGS)
TARGETS = [figure for figure, spec in SPECS.items() if spec.is_possible(SETTINGS)]
FIGURES = [figure for figure, spec in SPECS.items() if spec.is_default(SETTINGS)]
HEATMAPS = {figure: spec.section for figure, spec in SPECS.items() if spec.section}
UNDRAWN_SECTIONS = [name for name in PLANS if name not in HEATMAPS.values()]


wildcard_constraints:
    section="|".join(PLANS) or "none",


def code(script, *modules):
    """Digest a rule's script and the library behind it; as a param, it reruns the rule."""
    return fingerprint(HOME / f"scripts/{script}.py", *modules)


def grid_code(script):
    """Digest only what computes the grids, so that no label or setting's type rebuilds them."""
    return fingerprint_of_grids(HOME / f"scripts/{script}.py")


def tables(figure):
    """Name the tables of a figure."""
    spec = SPECS[figure]
    return {part: f"{TABLES}/{spec.file_stem(part)}.csv" for part in spec.tables}


def images(figure):
    """Name the files of a figure."""
    return [f"{OUT}/figures/{figure}.{suffix}" for suffix in ("png", "pdf")]


def caption(figure):
    """Name a figure's caption."""
    path = HOME / "workflow/report" / SPECS[figure].caption
    if not path.exists():
        sys.exit(f"Error: {figure} has no caption; write one in {path}")
    return str(path)


def chains(sections):
    """Name the chains of some sections."""
    return [f"{OUT}/chains/{section}.nc" for section in sections]


def data_name(wildcards):
    """Name the data. As a plain param, braces in a user's name would be taken for wildcards."""
    return views.data_name(SETTINGS)


def ocean_name(wildcards):
    """Name the ocean, likewise."""
    return views.ocean_name(SETTINGS)


def labels(wildcards):
    """Return the user's labels, likewise."""
    return SETTINGS["labels"]


def download_policy(wildcards, threads):
    """Return the retry settings. Taking `threads` tells Snakemake not to rerun when they change."""
    return {key: value for key, value in SETTINGS["downloads"].items() if key != "cache"}


def analysis(script, sections=()):
    """Return the params that every table needs."""
    return {
        "code": code(script),
        "domain": SETTINGS["domain"],
        "plans": pick(PLANS, *sections),
        "data": data_name,
        "labels": labels,
    }


def predictor_plans(wildcards):
    """Return the predictors. As a plain param, braces in a name would be taken for wildcards."""
    return views.predictor_plans(SETTINGS)


def plan_of(wildcards):
    """Return the settings of the section in a file's name."""
    return PLANS[wildcards.section]


def plan_of_predictor(column):
    """Return a param with one predictor's section, as `predictor_plans` does with all."""
    return lambda wildcards: pick(views.predictor_plans(SETTINGS), column)


def question_params(name):
    """Return a question's params. As plain ones, braces in a name would be taken for wildcards."""
    question = SETTINGS["questions"][name]
    return {
        **analysis("compute_question"),
        "question": lambda wildcards: question,
        "data": lambda wildcards: views.data_name(SETTINGS, question),
    }


def compared_tables():
    """Name the tables that the reference holds: all but the copy of the tracks."""
    paths = [path for figure in FIGURES for path in tables(figure).values()]
    return [f"{OUT}/claims.csv", *(p for p in paths if p != tables("fig_stat")["tracks"])]
