# Every setting of hurricane-tpt, with its default. Edit them here, or put only those that you
# change in a file of your own and add --configfile my.yaml to the command.
# An unknown setting is an error. Paths start from the folder that you run in. "null" means not set.

format_version: 1  # The version of this file's format. Leave it as it is.
run: bundled  # The run's name. Its results go to results/<run>/.
seed: 1  # Seeds every random number, so that a run can be repeated exactly.

# The storms. A "fix" is a storm's position and wind at one of the six-hourly times.
# To see how a file of yours would be read, run: hurricane-tpt inspect PATH
tracks:
  source: bundled  # One of bundled (IBTrACS, all basins), hurdat2 (downloaded from NHC) and file.
  path: null  # Your file, folder or glob, if the source is file.
  name: null  # What the figures call these tracks. By default they are named after the source.
  seasons: [1980, 2023]  # The first and the last season, both included.
  wind_units: null  # One of kt, m/s, km/h and mph, if your table does not say.
  # The period of your file's winds, 1 or 10. Ten-minute winds are divided by the WMO's factor, 0.93.
  wind_averaging_minutes: 1
  date_order: null  # Either day_first or month_first, for dates such as 01/02/2024.
  calendar: null  # A model's calendar, such as noleap or 360_day. The default is the real one.
  rename: null  # Maps your column names to ours, as in {STORMNAME: id, INTENSITY: wind_kt}.
  missing_values: null  # Your codes for missing, as in [-999]. With [], no number is taken for one.
  # Tables of your own values at the fixes, such as wind shear. Each entry is a path, or a group
  # with a path and any of columns, rename, missing_values, date_order and within_km.
  join: []
  # Keep only the fixes of these statuses. Agencies differ in their codes, and "" is a fix without
  # one. This list keeps the tropical stages in every basin: [TD, TS, HU, TY, ST, TC, HR, ""]
  statuses: null
  over_water_only: false  # Whether to leave out the fixes over land.
  hurdat2:
    url: https://www.nhc.noaa.gov/data/hurdat  # The web folder that holds NHC's releases.
    release: hurdat2-1851-2024-040425.txt  # The file name of the release.
    sha256: null  # That file's checksum. By default we use the one that we know, if any.

# A storm is selected if it has a fix in the region, edges included.
region:
  lon: [-70, -50]  # Degrees east, from west to east. [170, -170] crosses the date line.
  lat: [10, 20]  # Degrees north.
  polygon: null  # Corners, as [[lon, lat], ...], to use in place of the box.
  # A basin, in place of the region's box and of the domain: every storm that begins in it, followed
  # wherever it goes. The basins are NA, EP, WP, NI, SI, SP and SA.
  basin: null

# The selected storms are followed, and the ocean is processed, inside the domain.
domain:
  lon: [-100, -40]  # Degrees east, from west to east.
  lat: [0, 40]  # Degrees north.

# Rapid intensification (RI): the wind rises by a threshold within a window of time.
ri:
  threshold_kt: 30  # The rise, in knots.
  inclusive: true  # Whether a rise of exactly the threshold counts.
  window_hours: 24  # A multiple of 6, and of 12 if the window is centred.
  window: centred  # The window is centred on the fix, or runs forward or backward from it.

# The ocean. The barrier layer's thickness (BLT) is the isothermal layer's depth (ILD) less the
# mixed layer's depth (MLD).
ocean:
  source: bundled  # One of bundled (Levitus climatology), oras5, oras5_daily, file and none.
  path: null  # Your netCDF file, folder or glob, if the source is file.
  name: null  # What the figures call this ocean. By default it is named after the source.
  temperature_variable: null  # The temperature's name in your files, if it is not recognised.
  salinity_variable: null  # The salinity's name in your files, if it is not recognised.
  temperature_kind: null  # One of potential, in_situ and conservative, if your files do not say.
  missing_values: null  # Your files' codes for land or ice, in their own units, as in [-1000, 0].
  climatology: null  # Set true if your files stand for every year. By default their dates decide.
  days_before: 0  # Sample the ocean this many days before the storm arrives.
  # The thresholds that define ILD and MLD: paper, or de_boyer_montegut (a drop of 0.2 C from 10 m,
  # and the rise in density that this would cause). The next three settings override them.
  criteria: paper
  reference_depth_m: null  # The depth from which changes are measured. The paper's is 5.
  temperature_drop_c: null  # ILD is where the water has cooled this much. The paper's is 0.5.
  density_rise_kg_m3: null  # MLD is where the density has risen this much. The paper's is 0.125.
  barrier_layer_m: 5  # A barrier layer counts as present where BLT exceeds this.
  single_file: true  # Whether to gather the grids of a large ocean into ocean/layers.nc as well.
  oras5:
    last_opendap_year: 2018  # Later years come from the Climate Data Store (CDS). With null, all do.
    # The University of Hamburg's server, which needs no account.
    opendap_url: https://icdc.cen.uni-hamburg.de/thredds/dodsC/ftpthredds/EASYInit/oras5
    cds_url: null  # The address of the CDS. By default it is the one in your CDS client's settings.
    local_files: null  # A folder or glob of ORAS5 files that you already have. They are only read.

# How HURDAT2 and ORAS5 are fetched.
downloads:
  cache: resources  # The folder in which all runs keep what they download.
  attempts: 5  # How often to try for a file, if its server has not yet answered in this run.
  retry_wait_seconds: 10  # The wait before the second attempt. It doubles, up to ten minutes.
  timeout_seconds: 60  # An attempt fails once the server has been silent this long.
  deadline_hours: 12  # How long to wait for one file, through queues and outages.

# The Markov chains. Each follows the storms through a "cross section": a few columns of the tracks,
# cut into boxes. Fixes beyond the boxes count as outside the chain (the paper's "nirvana").
chains:
  # How to cut each column: a list of edges, {equal_widths: n} or {equal_counts: n}. Intensity is
  # cut by Saffir-Simpson class, and a negative BLT goes into the first box.
  boxes:
    blt_m: [0, 10, 20, 30, 40, 50, 60]
    ild_m: [10, 20, 30, 40, 50, 60, 70, 80]
    speed_kt: [0, 5, 10, 15, 20, 25, 30]
  # Shrink the data's bounding box by this factor, from 0 to 1. Fixes beyond it count as outside.
  epsilon: null
  outside_fraction: null  # Or shrink that box until this share of the fixes lies outside it.
  # Where storms come back into the chain from outside: data (as observed), uniform, stationary, or
  # a list of boxes such as ["0 to 10, TD"].
  reinjection: data
  # The paper's four cross sections. Yours are added to them, and null in place of one removes it.
  sections:
    blt_intensity: {columns: [blt_m, intensity_kt]}
    ild_intensity: {columns: [ild_m, intensity_kt]}
    speed_intensity: {columns: [speed_kt, intensity_kt]}
    blt_ild: {columns: [blt_m, ild_m]}

# The columns whose link with RI is tested: any numeric ones of tracks.csv or of your own files.
# The last two here are sea surface temperature (SST) and tropical cyclone heat potential (TCHP).
# Each is cut into bands as in chains.boxes, or else into five bands of about equal counts.
predictors: [blt_m, ild_m, speed_kt, sst_c, tchp_kj_cm2]

# The logistic regression for the odds that RI begins.
onset:
  # What the fully adjusted model allows for, beside the predictor.
  adjust_for: [intensity_kt, change_12h_kt, lat, day_of_year]
  # Each predictor is fitted once more for each entry here, allowing for that column, or that list
  # of columns, as well. Given SST and ILD, what remains of BLT is the work of salinity.
  also_given: [sst_c, [sst_c, ild_m]]

# Questions of your own, by name. Each gives a table and a forest plot, and leads the report:
#   heat: {predictor: nohc, given: [shrd], by: {intensity_kt: [64]}, threshold_kt: [25, 30, 35]}
#   presence: {predictor: blt_m, bands: [5]}
questions: {}

# The name, the unit and the step of the odds ratio for any column, as in
#   nohc: {name: OHC, unit: kJ/cm², per: 20}
labels: {}

# The 95% intervals come from a bootstrap, which draws whole storms with replacement.
statistics:
  resamples: 1000  # The number of bootstrap samples.
  sensitivity_resamples: 200  # The number for each variant in fig_sensitivity.

# What the figures show.
figures:
  uncertainty: propagated  # The paper's figures draw its propagated errors, or bootstrap intervals.
  cdf_hours: 72  # How far ahead the curves of the time to RI reach.
  heatmap_hours: [24, 48]  # Each heatmap has a panel for each of these times.
  few_storms: 10  # A box is marked if its value rests on fewer storms than this.
  map_date: "1999-07-15"  # The date of the barrier layer map in fig_stat.
  notes: true  # With false, the footnotes go to the report's captions and the figures are clean.
  dpi: 200  # The resolution of the PNG files.
