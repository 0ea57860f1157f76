"""Mocks of NHC, Hamburg's OPeNDAP server (DAP2) and the CDS, on loopback, with faults to order."""

import contextlib
import io
import json
import re
import struct
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import numpy as np

from tests.sources import oras5_files as files

KEY = "0a1b2c3d-secret-token"
FULL_QUEUE = "Maximum number queued requests for this dataset has been reached"
LICENCE = {
    "title": "required licences not accepted",
    "detail": "please visit https://cds.invalid/datasets/reanalysis-oras5#manage-licences",
}


class Services(ThreadingHTTPServer):
    """`faults` maps a stage (nhc, dds, dods, key, submit, poll, job, zip) to faults for one use.

    At the CDS's key, submit and poll, a fault is a status or a pair of a status and a body.
    """

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.faults, self.releases, self.jobs, self.requests = {}, {}, [], []
        self.most_jobs_at_once, self.water = 0, files.WATER
        self.notices, self.rejection = [], FULL_QUEUE
        self.licences, self.warmer_at_hamburg = [{"id": "cc-by", "revision": 1}], 0
        self.stalled, self.closing, self.lock = (
            threading.Event(),
            threading.Event(),
            threading.Lock(),
        )

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def fault(self, stage):
        with self.lock:
            return self.faults[stage].pop(0) if self.faults.get(stage) else None

    def transfers(self):
        """The requests that moved a release, a slab or a zip."""
        return [path for path in self.requests if re.search(r"GET (/nhc|/zip|.*dods\?vo)", path)]

    def settings(self):
        return {"opendap_url": f"{self.url}/dodsC", "cds_url": f"{self.url}/api"}


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_HEAD(self):
        self.reply(200, b"")

    def do_GET(self):
        path, _, query = unquote(self.path).partition("?")
        self.server.requests.append(f"{self.command} {unquote(self.path)} {self.headers['Range']}")
        with contextlib.suppress(ConnectionError):
            if path.startswith("/nhc/"):
                release = self.server.releases.get(path[5:])
                self.send_file(release, self.server.fault("nhc")) if release else self.reply(
                    404, b""
                )
            elif path.startswith("/dodsC/"):
                self.opendap(path, query)
            elif path.startswith("/zip/"):
                job = self.server.jobs[int(path[5:])]
                job["open"] = False
                self.send_file(job["zip"], self.server.fault("zip"))
            else:
                self.cds(path)

    do_POST = do_GET

    def reply(self, status, body, headers=(), length=None):
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        self.send_response(status)
        for name, value in {"Content-Length": length or len(body), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def send_file(self, content, fault):
        if isinstance(fault, int):
            return self.reply(fault, {"title": "rate limit exceeded"}, {"Retry-After": 0})
        status, headers = 200, {"Accept-Ranges": "bytes"}
        if asked := self.headers["Range"]:
            start = int(asked[6:-1])
            headers["Content-Range"] = f"bytes {start}-{len(content) - 1}/{len(content)}"
            status, content = 206, content[start:]
        sent = content[: len(content) // 2] if fault in ("drop", "stall") else content
        self.reply(status, sent, headers, length=len(content))
        if fault == "stall":
            self.server.stalled.set()
            self.server.closing.wait(60)

    def opendap(self, path, query):
        name = re.search(
            r"/ORCA025/(\w+)/opa0/\1_ORAS5_1m_(\d{4})(\d\d)_grid_T_02\.nc\.(\w+)$", path
        )
        if not name or not "1979" <= name[2] <= "2018":
            return self.reply(404, b"")
        variable, month, kind = name[1], f"{name[2]}-{name[3]}", name[4]
        header = files.header(variable, "2001-01" if self.server.faults.get("month") else month)
        if kind == "das":
            return self.reply(200, das(header))
        wanted = {}
        for part in query.split(",") if query else header:
            dimensions = header[part.split("[")[0]][1]
            ranges = [[int(n) for n in r.split(":")] for r in re.findall(r"\[([\d:]+)\]", part)]
            ranges = ranges or [[0, files.DIMENSIONS[d] - 1] for d in dimensions]
            index = tuple(slice(r[0], r[-1] + 1, r[1] if len(r) == 3 else 1) for r in ranges)
            wanted[part.split("[")[0]] = index
        if kind == "dds":
            return self.send_file(dds(header, wanted), self.server.fault("dds"))
        fault = self.server.fault("dods") if variable in wanted else None
        body = dds(header, wanted) + b"\nData:\n"
        for name, index in wanted.items():
            data = files.values(name, month, index, self.server.water)
            if fault in ("zeros", "some zeros") and name == variable:
                data[:, 0 if fault == "zeros" else 20 :] = 0
            if fault == "no 31 m level" and name == variable:
                data[:, 14] = files.FILL
            if fault in files.SPOILT and name == variable:
                files.spoil(data, fault)
            if name == "votemper":
                data += np.float32(self.server.warmer_at_hamburg)
            body += (
                struct.pack(">ii", data.size, data.size)
                + data.astype(f">{header[name][0]}").tobytes()
            )
        self.send_file(body[:-4] if fault == "short reply" else body, fault)

    def cds(self, path):
        _, store, path = path.split("/", 2)
        path = f"/{path}"
        if path == "/catalogue/v1/messages":
            return self.reply(200, {"messages": self.server.notices})
        if (token := self.headers["PRIVATE-TOKEN"]) != KEY:
            return self.reply(401, {"title": "permission denied", "detail": f"bad token {token}"})
        if path.endswith("/verification/pat") and (fault := self.server.fault("key")):
            return self.refuse(fault)
        if path.endswith("/account/licences"):
            return self.reply(200, {"licences": self.server.licences})
        if store != "api" and "/processes/" in path:  # ECMWF's other stores take the same key
            return self.reply(404, {"title": "dataset not found"})
        if path.endswith(("/verification/pat", "/processes/reanalysis-oras5")):
            return self.reply(200, {"id": "reanalysis-oras5"})
        if path.endswith("/execution"):
            return self.submit(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        number = int(path.split("/")[4])
        if number >= len(self.server.jobs):
            return self.reply(404, {"title": "job not found"})
        job = self.server.jobs[number]
        if job.get("another account's"):
            return self.reply(
                403, {"title": "permission denied", "detail": "operation not allowed"}
            )
        if not path.endswith("/results"):
            if fault := self.server.fault("poll"):
                return self.refuse(fault)
            status = job["states"].pop(0) if len(job["states"]) > 1 else job["states"][0]
            return self.reply(200, self.about(number, status, "self"))
        if job["states"] == ["successful"]:
            asset = {
                "href": f"/zip/{number}",
                "file:size": len(job["zip"]),
                "type": "application/zip",
            }
            return self.reply(200, {"asset": {"value": asset}})
        job["open"] = False
        title, reason = {
            "rejected": ("The job has been rejected", self.server.rejection),
            "failed": ("The job has failed", f"the worker died for {token}"),
        }[job["states"][0]]
        self.reply(400, {"title": title, "traceback": reason})

    def refuse(self, fault):
        usual = LICENCE if fault == 403 else {"title": "try later"}
        status, body = (fault, usual) if isinstance(fault, int) else fault
        self.reply(status, body, {"Retry-After": 0})

    def submit(self, body):
        request, fault = body["inputs"], self.server.fault("submit")
        if fault:
            return self.refuse(fault)
        month = f"{request['year'][0]}-{request['month'][0]}"
        product = ["consolidated" if month < "2015" else "operational"]
        if len(request) != 5 or request["product_type"] != product:
            return self.reply(400, {"title": "invalid request", "detail": "no valid combination"})
        fault = self.server.fault("job")
        end = fault if fault in ("rejected", "failed", "running") else "successful"
        job = {"month": month, "states": ["accepted", "running", end], "open": True}
        with self.server.lock:
            job["zip"] = archive(request["variable"], month, fault)
            self.server.jobs.append(job)
            number, at_once = len(self.server.jobs) - 1, sum(j["open"] for j in self.server.jobs)
            self.server.most_jobs_at_once = max(self.server.most_jobs_at_once, at_once)
        self.reply(201, self.about(number, "accepted", "monitor"))

    def about(self, number, status, relation):
        link = {"rel": relation, "href": f"{self.server.url}/api/retrieve/v1/jobs/{number}"}
        return {
            "jobID": str(number),
            "processID": "reanalysis-oras5",
            "status": status,
            "links": [link],
        }


def dds(header, wanted):
    lines = ["Dataset {"]
    for name, index in wanted.items():
        kind, dimensions, _ = header[name]
        sizes = [len(range(files.DIMENSIONS[d])[i]) for d, i in zip(dimensions, index, strict=True)]
        shape = "".join(f"[{d} = {size}]" for d, size in zip(dimensions, sizes, strict=True))
        lines.append(f"    Float{8 * np.dtype(kind).itemsize} {name}{shape};")
    return "\n".join([*lines, "} oras5;"]).encode()


def das(header):
    lines = ["Attributes {"]
    for name, (_, _, attributes) in header.items():
        lines.append(f"{name} {{")
        for key, value in attributes.items():
            lines.append(
                f'String {key} "{value}";' if isinstance(value, str) else f"Float32 {key} {value};"
            )
        lines.append("}")
    return "\n".join([*lines, "}"]).encode()


def archive(variables, month, fault=None):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as members:
        for variable in reversed(variables):
            short = {"potential_temperature": "votemper", "salinity": "vosaline"}[variable]
            held = "2001-01" if fault == "wrong month" else month
            content = files.file_content(short, held, fault if fault in files.SPOILT else None)
            small = fault == "1 KB member" and short == "vosaline"
            member = zipfile.ZipInfo(files.member_name(short, month))  # of a fixed date
            members.writestr(member, content[:1024] if small else content)
    content = buffer.getvalue()
    if fault == "flipped byte":
        return content[:99_999] + bytes([content[99_999] ^ 1]) + content[100_000:]
    return content[:-500] if fault == "truncated zip" else content
