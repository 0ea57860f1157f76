# The dependencies for conda. docs/configuration.md has the commands.
name: hurricane-tpt
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - cftime >=1.6
  - gsw >=3.6.19
  - jinja2 >=3.1
  - jsonschema >=4.18
  - matplotlib-base >=3.10
  - netcdf4 >=1.7.2
  - numpy >=2.0
  - pandas >=2.2
  - pyyaml >=6
  - requests >=2.32
  - scipy >=1.15
  - snakemake >=9.20,<10
  - xarray >=2025.1
  - pip
  - pip:
      - copernicusmarine>=2.5  # for ocean.source: oras5_daily
      - ecmwf-datastores-client>=0.5.3
