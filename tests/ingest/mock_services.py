"""A loopback server that answers as CropScape and CroplandCROS are documented to."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import rasterio
from rasterio.transform import Affine

YEARS = {2022: 7, 2023: 8}  # each with its raster's id


def national_codes(west, north, shape):
    """Synthetic land that depends on position alone."""
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    field = (west // 30 + columns) // 20 + 3 * ((rows - north // 30) // 20)
    return np.uint8([1, 5, 1, 5, 176, 141, 121])[field % 7]


def tiff(bbox, change=lambda values: values):
    west, south, east, north = map(int, bbox.split(","))
    values = change(national_codes(west, north, ((north - south) // 30, (east - west) // 30))[None])
    profile = dict(zip(("count", "height", "width"), values.shape, strict=True))
    with rasterio.MemoryFile() as memory:
        placed = {"crs": 5070, "transform": Affine(30, 0, west, 0, -30, north)}
        with memory.open(driver="GTiff", dtype="uint8", **placed, **profile) as file:
            file.write(values)
        return memory.read()


def fault(text):
    return f"<soapenv:Fault xmlns:soapenv='s'><faultstring>{text}</faultstring></soapenv:Fault>".encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.values, step = dict(parse_qsl(address.query)), address.path.rpartition("/")[2]
        self.server.asked.append((step, self.values))
        script = self.server.scripts.get(step)
        with suppress(ConnectionError):  # the client may have given up
            (script.pop(0) if script else getattr(Handler, step, lambda h: h.send(b"", 404)))(self)

    def send(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            if value is not None:
                self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def GetCDLFile(self, address=None):
        if int(self.values["year"]) not in YEARS:
            return self.send(fault("Error: The year is not available."), 500)
        address = address or f"{self.server.url}/file?bbox={self.values['bbox']}"
        root = "ns1:GetCDLFileResponse"
        self.send(f'<{root} xmlns:ns1="cropscape"><returnURL>{address}</returnURL></{root}>'.encode())

    def file(self):
        self.send(tiff(self.values["bbox"]))

    exportImage = file

    def query(self):
        rows = [{"OBJECTID": id_, "Name": f"{year}_30m_cdls", "Year": year} for year, id_ in YEARS.items()]
        self.send(json.dumps({"features": [{"attributes": row} for row in rows]}).encode())

    def log_message(self, *_):
        pass


@contextmanager
def serving(tls=None):
    """``scripts`` maps a step to replies that come before the documented one; ``asked`` records requests."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        server.scripts, server.asked = {}, []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
