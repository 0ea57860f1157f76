# Every setting of hurricane-tpt, with its default. Edit them here, or put only those that you
# change in a file of your own and add --configfile my.yaml to the command.
# An unknown key is an error. Paths are relative to the folder that you run in.

format_version: 1  # of this file
run: bundled  # the folder under results/
seed: 1  # for the bootstrap, k-means and the simulated path

tracks:
  source: bundled  # bundled (IBTrACS, all basins), hurdat2 (downloaded from NHC) or file
  path: null  # for source: file. A file, a folder or a glob; docs/tracks.md lists the formats
  name: null  # what figures call these tracks; null names them after the source
  seasons: [1980, 2023]  # first and last, both included
  wind_units: null  # kt, m/s, km/h or mph, for a plain CSV that does not say
  date_order: null  # day_first or month_first, for dates such as 01/02/2024
  calendar: null  # a model's: noleap, 360_day or another of CF's; null is the real one
  rename: null  # from your column names to ours, such as {STORMNAME: id, INTENSITY: wind_kt}
  missing_values: null  # your codes for missing, such as [-999]; null guesses, and [] means none
  join: []  # tables of your own values at the fixes: paths, or {path, columns, date_order, within_km}
  statuses: null  # analyse only fixes of these statuses, such as [TD, TS, HU, TY, ST, TC, HR, ""]; null is all
  over_water_only: false  # analyse only fixes over water
  hurdat2:
    url: https://www.nhc.noaa.gov/data/hurdat  # the folder that holds the releases
    release: hurdat2-1851-2024-040425.txt  # file name
    sha256: null  # of that file; null uses the pinned checksum where the release has one

region:  # a storm is selected if it has a fix here, edges included
  lon: [-70, -50]  # degrees east, from west to east; [170, -170] crosses the date line
  lat: [10, 20]  # degrees north
  polygon: null  # [[lon, lat], ...] replaces the box

domain:  # the ocean is processed, and selected storms are followed, inside this box
  lon: [-100, -40]  # degrees east
  lat: [0, 40]  # degrees north

ri:  # rapid intensification
  threshold_kt: 30  # rise of the wind over the window
  inclusive: true  # true is ">=", false is ">"
  window_hours: 24  # a multiple of 6, and of 12 if centred
  window: centred  # centred on the fix, forward from it or backward from it

ocean:
  source: bundled  # bundled (Levitus climatology), oras5, oras5_daily, file or none
  path: null  # for source: file. A netCDF file or a glob
  name: null  # what figures call this ocean; null names it after the source
  temperature_variable: null  # its name in your files, if it is not recognised
  salinity_variable: null  # likewise
  temperature_kind: null  # potential, in_situ or conservative, if your files do not say
  climatology: null  # true uses your files for every year; null asks the files
  days_before: 0  # sample the ocean this many days before the storm arrives
  criteria: paper  # paper, or de_boyer_montegut (10 m, 0.2 C and its density equivalent)
  reference_depth_m: null  # null takes the criteria's: 5 for the paper
  temperature_drop_c: null  # defines ILD; null takes the criteria's: 0.5 for the paper
  density_rise_kg_m3: null  # defines MLD; null takes the criteria's: 0.125 for the paper
  barrier_layer_m: 5  # a barrier layer is present where BLT exceeds this
  single_file: true  # also gather the grids into one file, ocean/layers.nc
  oras5:
    last_opendap_year: 2018  # later years come from the CDS; null takes every year from it
    opendap_url: https://icdc.cen.uni-hamburg.de/thredds/dodsC/ftpthredds/EASYInit/oras5
    cds_url: null  # null takes the CDS client's own setting, or else the public CDS
    local_files: null  # a folder or glob of ORAS5 files that you already have; never altered

downloads:
  cache: resources  # the folder that all runs share
  attempts: 5  # for each file
  retry_wait_seconds: 10  # before the second attempt; doubles each time
  timeout_seconds: 60  # of silence from a server
  deadline_hours: 12  # for one file, queueing and retries included

chains:
  boxes:  # for each column: edges, {equal_widths: n} or {equal_counts: n}; intensity is by class
    blt_m: [0, 10, 20, 30, 40, 50, 60]  # negative BLT goes into the first box
    ild_m: [10, 20, 30, 40, 50, 60, 70, 80]
    speed_kt: [0, 5, 10, 15, 20, 25, 30]
  epsilon: null  # nirvana is also all outside the data's bounding box scaled by this, in (0, 1]
  outside_fraction: null  # or all outside a box that leaves out this share of the fixes
  reinjection: data  # from nirvana: data, uniform, stationary or a list of state labels
  sections:  # a chain each; yours are added to these four, and null in place of one removes it
    blt_intensity: {columns: [blt_m, intensity_kt]}
    ild_intensity: {columns: [ild_m, intensity_kt]}
    speed_intensity: {columns: [speed_kt, intensity_kt]}
    blt_ild: {columns: [blt_m, ild_m]}

# The columns that every test is run on: any numeric ones of tracks.csv, or of your own files.
# Their bands are those of chains.boxes, or else five of about equal counts.
predictors: [blt_m, ild_m, speed_kt, sst_c, tchp_kj_cm2]

onset:  # the model of when RI begins
  adjust_for: [intensity_kt, change_12h_kt, lat, day_of_year]  # in the "full" adjustment
  also_given: [sst_c]  # ocean predictors are shown once more, given each of these as well

statistics:
  resamples: 1000  # of whole storms, for the 95% intervals
  null_shifts: 1999  # has no effect: the null uses the resamples above
  sensitivity_resamples: 200  # for each variant in fig_sensitivity

figures:
  uncertainty: propagated  # propagated (the paper's) or bootstrap
  cdf_hours: 72  # how far the CDF curves reach
  heatmap_hours: [24, 48]  # a heatmap each
  few_storms: 10  # mark a box that fewer storms than this have left
  map_date: "1999-07-15"  # of the barrier layer map in fig_stat
  dpi: 200  # of the PNG files
