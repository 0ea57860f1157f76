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
from hurricane_tpt.files import matching_files
from hurricane_tpt.workflow.fingerprint import argument_names, fingerprint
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
    SETTINGS = load_settings(HOME, config, workflow.config_settings.configfiles)
    TRACK_FILES, OCEAN_FILES = own_files("tracks"), own_files("ocean")
    LOCAL_ORAS5, JOINED_FILES = own_oras5(), joined_files()
except InputError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(1)

OUT = f"results/{SETTINGS['run']}"
WORK, LOGS, TABLES = f"{OUT}/work", f"{OUT}/logs", f"{OUT}/tables"
HAS_OCEAN = SETTINGS["ocean"]["source"] != "none"
TRACKS = f"{WORK}/tracks.npz"  # tracks.csv, in a form that is quick to read
LAYERS = f"{OUT}/ocean/layers.nc" if HAS_OCEAN else []
ENVIRONMENT = str(HOME / "envs/environment.yaml")
PACKAGE = Path(data.__file__).parents[1]
DOWNLOADED_OCEAN = SETTINGS["ocean"]["source"].startswith("oras5")
BOOTSTRAP = {"resamples": SETTINGS["statistics"]["resamples"], "seed": SETTINGS["seed"]}

PLANS = {name: views.section_plan(SETTINGS, name) for name in SETTINGS["chains"]["sections"]}
SHARED, MAIN = views.shared_columns(SETTINGS), views.main_plan(SETTINGS)
PAPER_SECTIONS = [name for name in views.PAPER_SECTIONS if name in PLANS]
CLASS_SECTIONS = [name for name, plan in PLANS.items() if views.is_cut_by_class(plan)]
INTENSITY_SECTIONS = [name for name in PAPER_SECTIONS if name in CLASS_SECTIONS]
OCEAN_SECTIONS = [name for name in INTENSITY_SECTIONS if name != "speed_intensity"]
PLANE_SECTIONS = [name for name, plan in PLANS.items() if len(plan["columns"]) == 2]
HEATMAPS = {
    f"fig_heatmap_{name.removesuffix('_intensity') if name in PAPER_SECTIONS else name}": name
    for name in PLANE_SECTIONS
    if "boxes" in PLANS[name]
}
UNDRAWN_SECTIONS = [name for name in PLANS if name not in HEATMAPS.values()]

# The tables of each figure: first the paper's figures, then ours.
FIGURE_TABLES = {
    "fig_stat": ["map", "blt_map", "tracks", "distributions", "speed_intensity"],
    "fig_cdf_by_class": ["table"],
    "fig_cdf_by_density": ["table"],
    "fig_pr_to_ri": ["table"],
    "fig_stationary": ["table"],
    **dict.fromkeys(HEATMAPS, ["table"]),
    "fig_reactive_path": ["table"],
    "fig_null": ["table", "trends", "classes"],
    "fig_onset": ["table", "given", "anomaly", "chance", "chance_trends"],
    "fig_basins": ["table", "given", "differences"],
    "fig_ri_probability": ["table"],
    "fig_skill": ["table", "reliability"],
    "fig_markov_check": ["table", "paths", "memory", "changes"],
    "fig_life_cycle": ["table", "lives", "scores"],
    "fig_pathways": ["table", "currents", "chances", "routes"],
    "fig_sensitivity": ["table"],
}
# A run leaves out a figure that has nothing to draw.
NEEDS = {
    "fig_cdf_by_class": CLASS_SECTIONS,
    "fig_cdf_by_density": OCEAN_SECTIONS,
    "fig_pr_to_ri": OCEAN_SECTIONS,
    "fig_stationary": OCEAN_SECTIONS,
    "fig_reactive_path": CLASS_SECTIONS,
    "fig_markov_check": CLASS_SECTIONS,
    "fig_pathways": PLANE_SECTIONS,
}
TARGETS = [figure for figure in FIGURE_TABLES if NEEDS.get(figure, True)]
# With one basin, fig_basins repeats fig_onset, so it is made only when asked for.
FIGURES = [x for x in TARGETS if x != "fig_basins" or views.spans_basins(SETTINGS)]


wildcard_constraints:
    section="|".join(PLANS) or "none",


def code(script, *modules):
    """Digest a rule's script and the library behind it; as a param, it reruns the rule."""
    return fingerprint(HOME / f"scripts/{script}.py", *modules)


def tables(figure):
    """Name the tables of a figure."""
    return {
        part: f"{TABLES}/{figure}{'' if part == 'table' else f'_{part}'}.csv"
        for part in FIGURE_TABLES[figure]
    }


def images(figure):
    """Name the files of a figure."""
    return [f"{OUT}/figures/{figure}.{suffix}" for suffix in ("png", "pdf")]


def caption(figure):
    """Name a figure's caption; the heatmaps of a user's own sections share one."""
    own = HOME / f"workflow/report/{figure}.rst"
    return str(own if own.exists() else own.with_name("fig_heatmap.rst"))


def chains(sections):
    """Name the chains of some sections."""
    return [f"{OUT}/chains/{section}.nc" for section in sections]


def data_name(wildcards):
    """Name the data. As a plain param, braces in a user's name would be taken for wildcards."""
    return views.data_name(SETTINGS)


def ocean_name(wildcards):
    """Name the ocean, likewise."""
    return views.ocean_name(SETTINGS)


def download_policy(wildcards, threads):
    """Return the retry settings. Taking `threads` tells Snakemake not to rerun when they change."""
    return {key: value for key, value in SETTINGS["downloads"].items() if key != "cache"}


def track_memory(wildcards, input):
    """Allow for reading a large track file, in MB."""
    return 1500 + round(8 * input.size_mb)


def analysis(script, sections=()):
    """Return the params that every table needs."""
    return {
        "code": code(script),
        "domain": SETTINGS["domain"],
        "plans": pick(PLANS, *sections),
        "data": data_name,
    }


def predictor_plans(wildcards):
    """Return the predictors. As a plain param, braces in a name would be taken for wildcards."""
    return views.predictor_plans(SETTINGS)


def plan_of(wildcards):
    """Return the settings of the section in a file's name."""
    return PLANS[wildcards.section]


def drawing(figure):
    """Return the params of a figure: the settings that its `draw` takes after the tables."""
    name = "heatmap" if figure in HEATMAPS else figure.removeprefix("fig_")
    home = f"hurricane_tpt.plots.{name}"
    _, *options = argument_names(home, "draw")
    return {
        "code": code("plot_figure", home),
        "module": home,
        "options": pick({**SETTINGS, **SETTINGS["figures"]}, *options),
        "dpi": SETTINGS["figures"]["dpi"],
    }


def lacking(figure):
    """Return an input function that explains a figure's absence."""

    def explain(wildcards):
        sys.exit(f"Error: {figure} needs a section that chains.sections or ocean.source leaves out")

    return explain


def compared_tables():
    """Name the tables that the reference holds: all but the copy of the tracks."""
    paths = [path for figure in FIGURES for path in tables(figure).values()]
    return [f"{OUT}/claims.csv", *(p for p in paths if p != tables("fig_stat")["tracks"])]
