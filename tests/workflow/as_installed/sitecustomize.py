"""Hide what only the tests install. Runs must do without it, and start sooner for that."""

import sys

sys.modules.update(dict.fromkeys(["dask", "h5netcdf", "pyarrow", "sklearn", "statsmodels", "zarr"]))
