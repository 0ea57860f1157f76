"""A mock of Copernicus Marine on loopback: sign-in, catalogue and a generated zarr store."""

import json
import os
import re
import socket
import sys
from urllib.parse import parse_qs

import numpy as np

from hurricane_tpt.sources.marine import DATASET, VARIABLES
from tests.ocean.oceans import ORAS5_LEVELS
from tests.sources import servers

USER, PASSWORD = "someone", "a-secret-password"
FIRST_DAY, LAST_DAY = np.datetime64("1993-01-01"), np.datetime64("2023-12-31")
PRODUCT, ITEM = "GLOBAL_MULTIYEAR_PHY_ENS_001_031", f"{DATASET}_202311"
FILL = np.float32(9.96921e36)
SHELF_M, SHELF_EAST_OF, SHELF_WEST_OF = 100, 40, 60  # a shallow sea; all else is deep


def generated_level(variable, day, depth, lon):
    """The ILD is 20 m plus the day of the month; the salinity tells the longitude."""
    day_of_month = (day - day.astype("datetime64[M]")).astype(int) + 1
    theta = 28 - 0.5 * (depth - 5) / (15 + day_of_month) + 0 * lon
    values = theta if variable == "thetao_oras" else 35 + lon % 360 / 360
    below_floor = (lon > SHELF_EAST_OF) & (lon < SHELF_WEST_OF) & (depth > SHELF_M)
    return np.where(below_floor, np.nan, values).astype("f4")


class MarineServices(servers.Services):
    """The real store's days, levels and chunks, on a narrow belt of latitudes.

    `faults` maps "sign-in", "time", a path of the catalogue or a chunk, (variable, day, level from
    the top), to statuses.
    """

    def __init__(self, south=13, north=19, step=0.5):
        super().__init__()
        self.RequestHandlerClass, self.chunks = Handler, []
        self.axes = {
            "time": np.arange(FIRST_DAY, LAST_DAY + 1).astype("datetime64[ms]").astype("<i8"),
            "elevation": -ORAS5_LEVELS[::-1],
            "latitude": np.arange(south, north + step, step, dtype="f4"),
            "longitude": np.arange(-180, 180, step, dtype="f4"),
        }
        self.chunk_shape = [1, 1, len(self.axes["latitude"]), len(self.axes["longitude"])]


def confine_toolbox(server, monkeypatch, home):
    """Point every address of the toolbox at `server`; return a list of any others that are tried.

    Those are refused before a look-up or a connection. The toolbox swallows errors and tries
    again, so the caller must also check that the list stays empty.
    """
    strays = []

    def require_ours(host, port):
        if (host, int(port or 0)) != server.server_address:
            strays.append((host, port))
            raise AssertionError(f"a test tried to reach {host}:{port}")

    def guard(owner, name, address_of):
        real = getattr(owner, name)

        def guarded(*arguments, **options):
            require_ours(*address_of(*arguments))
            return real(*arguments, **options)

        monkeypatch.setattr(owner, name, guarded)

    guard(socket, "getaddrinfo", lambda host, port, *_: (host, port))
    for name in ("connect", "connect_ex"):
        guard(socket.socket, name, lambda _, address: address[:2])
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("COPERNICUSMARINE_SERVICE_PASSWORD", PASSWORD)

    from copernicusmarine.core_functions import credentials_utils, custom_open_zarr, sessions
    from copernicusmarine.core_functions import marine_datastore_config as config

    for name, value in {
        "COPERNICUS_MARINE_AUTH_SYSTEM_URL": server.url,
        "COPERNICUS_MARINE_AUTH_SYSTEM_TOKEN_ENDPOINT": f"{server.url}/token",
        "COPERNICUS_MARINE_AUTH_SYSTEM_USERINFO_ENDPOINT": f"{server.url}/user",
        "COPERNICUSMARINE_SERVICE_USERNAME": USER,
        "COPERNICUSMARINE_SERVICE_PASSWORD": PASSWORD,
        "DEFAULT_CLIENT_BASE_DIRECTORY": home,
    }.items():
        monkeypatch.setattr(credentials_utils, name, value)
    for name in ("CDN", "DIRECT", "STAGING"):
        monkeypatch.setattr(config, f"MARINE_DATASTORE_CONFIG_URL_{name}", f"{server.url}/config")
    monkeypatch.setattr(sessions, "PROXIES", {})
    parse = custom_open_zarr.parse_access_dataset_url  # it drops the port
    monkeypatch.setattr(
        custom_open_zarr, "parse_access_dataset_url", lambda url: (server.url, *parse(url)[1:])
    )

    modules = [m for name, m in sys.modules.items() if name.startswith("copernicusmarine")]
    texts = [value for module in modules for value in vars(module).values() if type(value) is str]
    others = [text for text in texts if text.startswith("http") and server.url not in text]
    assert not others, "this version of the toolbox has addresses that are not replaced"
    return strays


class Handler(servers.Handler):
    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.server.requests.append("sign-in")
        if status := self.server.fault("sign-in"):
            return self.reply(status, f"<p>Down for repairs, {form['password'][0]}</p>".encode())
        if form["password"] != [PASSWORD]:
            return self.reply(400, {"error": "invalid_grant"})
        self.reply(200, {"access_token": "token"})

    def do_GET(self):
        path = self.path.partition("?")[0]
        self.server.requests.append(path)
        if path.startswith("/bucket/timeChunked.zarr/"):
            return self.zarr(path.removeprefix("/bucket/timeChunked.zarr/"))
        if status := self.server.fault(path):
            return self.reply(status, b"")
        page = catalogue(self.server).get(path)
        self.reply(200, page) if page else self.reply(404, b"")

    def zarr(self, key):
        axes, (name, _, index) = self.server.axes, key.partition("/")
        metadata = zarr_metadata(self.server)
        if key == ".zmetadata":
            return self.reply(200, {"zarr_consolidated_format": 1, "metadata": metadata})
        if key in metadata:
            return self.reply(200, json.dumps(metadata[key]).encode())
        if name in axes and index == "0":
            status = self.server.fault(name)
            return self.reply(status or 200, b"" if status else axes[name].tobytes())
        if name not in VARIABLES or not re.fullmatch(r"\d+\.\d+\.0\.0", index):
            return self.reply(404, b"")
        step, from_the_floor = map(int, index.split(".")[:2])
        day, level = FIRST_DAY + np.timedelta64(step, "D"), len(ORAS5_LEVELS) - 1 - from_the_floor
        self.server.chunks.append(chunk := (name, str(day), level))
        if status := self.server.fault(chunk):
            return self.reply(status, b"")
        row = generated_level(name, day, ORAS5_LEVELS[level], axes["longitude"])
        self.reply(200, np.nan_to_num(row, nan=FILL).tobytes() * len(axes["latitude"]))


def zarr_metadata(server):
    def array(name, dimensions, chunks, dtype, fill, **attributes):
        shape = [len(server.axes[dimension]) for dimension in dimensions]
        layout = {"shape": shape, "chunks": chunks or shape, "dtype": dtype, "fill_value": fill}
        layout |= {"zarr_format": 2, "compressor": None, "filters": None, "order": "C"}
        metadata[f"{name}/.zarray"] = layout
        metadata[f"{name}/.zattrs"] = {"_ARRAY_DIMENSIONS": dimensions, **attributes}

    metadata = {".zgroup": {"zarr_format": 2}, ".zattrs": {}}
    units = ["milliseconds since 1970-01-01", "m", "degrees_north", "degrees_east"]
    for (name, values), unit in zip(server.axes.items(), units, strict=True):
        array(name, [name], None, values.dtype.str, None, units=unit)
    for name, unit in zip(VARIABLES, ["degrees_C", "1e-3"], strict=True):
        array(name, list(server.axes), server.chunk_shape, "<f4", float(FILL), units=unit)
    return metadata


def catalogue(server):
    def store(name, chunk_shape):
        dimensions = {}
        for (axis, values), length in zip(server.axes.items(), chunk_shape, strict=True):
            span = {"min": values[0].item(), "max": values[-1].item()}
            span["step"] = (values[1] - values[0]).item()
            coords = {"values": values.tolist()} if axis == "elevation" else span
            dimensions[axis] = {"chunkLen": length, "coords": coords}
        href = f"{server.url}/bucket/{name}.zarr"
        return {"href": href, "type": "application/vnd+zarr", "viewDims": dimensions}

    places = {"stac": "/stac", "stacRoot": "/stac", "idMapping": "/products"}
    services = ("mds", "mds/serverlessArco", "mds/serverlessArco/meta")
    about = {"standardName": None, "dimensions": list(server.axes)}
    return {
        "/user": {"preferred_username": USER},
        "/config": {
            "clientVersions": dict.fromkeys(services, ">=2.0.0"),
            "catalogues": [{key: server.url + path for key, path in places.items()}],
        },
        "/products": {DATASET: PRODUCT},
        f"/stac/{PRODUCT}/product.stac.json": {
            **{"type": "Collection", "stac_version": "1.0.0", "id": PRODUCT},
            **{"description": "generated", "license": "proprietary"},
            "extent": {
                "spatial": {"bbox": [[-180, -80, 180, 90]]},
                "temporal": {"interval": [[f"{FIRST_DAY}T00:00:00Z", None]]},
            },
            "links": [{"rel": "item", "href": f"{ITEM}/dataset.stac.json"}],
        },
        f"/stac/{PRODUCT}/{ITEM}/dataset.stac.json": {
            **{"type": "Feature", "stac_version": "1.0.0", "id": ITEM},
            **{"geometry": None, "links": []},
            "properties": {
                "datetime": f"{FIRST_DAY}T00:00:00Z",
                "cube:dimensions": {
                    name: {"axis": axis} for name, axis in zip(server.axes, "tzyx", strict=True)
                },
                "cube:variables": {name: {"id": name, **about} for name in VARIABLES},
            },
            "assets": {
                "timeChunked": store("timeChunked", server.chunk_shape),
                "geoChunked": store("geoChunked", [1826, 1, 16, 32]),
            },
        },
    }
