"""Hide what only the tests install. Runs must do without it, and start sooner for that."""

import sys
from importlib.machinery import PathFinder

HIDDEN = {"dask", "h5netcdf", "pyarrow", "sklearn", "statsmodels", "zarr"}


class WithoutHidden(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        return None if name in HIDDEN else super().find_spec(name, path, target)


sys.meta_path[sys.meta_path.index(PathFinder)] = WithoutHidden
