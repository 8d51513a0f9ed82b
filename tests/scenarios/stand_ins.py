"""A broker without a database, and stand-ins for its workers, its listener and a Java backend."""
import functools
import hashlib
import http.client
import http.server
import json
import queue
import re
import socket
import threading
import time
from pathlib import Path

import msgpack
import pytest
import zmq

from harness import CARREL, Server, eventually

JSON = ["Content-Type", "application/json"]
UI = "http://localhost:4000"


def pack(kind, **fields):
    return msgpack.packb([1, kind, fields])


def json_reply(document, **fields):
    return {"status": 200, "headers": [JSON], "body": json.dumps(document).encode(), **fields}


def echo(request):
    return json_reply({**request, "body": request.get("body", b"").decode(errors="replace")})


def in_background(function, *arguments, **options):
    """Starts a call, and returns a function that waits for its result."""
    results = queue.Queue()

    def call():
        try:
            results.put(function(*arguments, **options))
        except Exception as error:
            results.put(error)
    threading.Thread(target=call, daemon=True).start()
    return lambda: results.get(timeout=60)


def now_ms():
    return int(time.monotonic() * 1000)


def resident_kb(process, field="VmRSS"):
    return int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])


def exchange_bytes(server, data):
    """Sends bytes on a new connection, and returns the status of the answer."""
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
        connection.sendall(data)
        return int(connection.makefile("rb").readline().split()[1])


class Peer(threading.Thread):
    """A process on a broker's socket. It repeats `beat`, and sends what `send` is given."""

    def __init__(self, endpoint):
        super().__init__(daemon=True)
        self.socket = zmq.Context.instance().socket(zmq.DEALER)
        self.socket.connect(endpoint)
        self.outbox, self.heard = queue.SimpleQueue(), []
        self.is_stopped = self.is_silent = False

    def send(self, kind, **fields):
        self.outbox.put(pack(kind, **fields))

    def beat(self):
        self.socket.send(pack("heartbeat"))

    def catch_up(self):
        """Waits until it has heard all that the broker has sent to it."""
        start = len(self.heard)
        self.send("status")
        eventually(lambda: any(kind == "status" for kind, _ in self.heard[start:]))

    def hear(self, kind, fields):
        pass

    def run(self):
        due = 0
        while not self.is_stopped:
            while not self.outbox.empty():
                self.socket.send(self.outbox.get())
            if time.monotonic() > due and not self.is_silent:
                self.beat()
                due = time.monotonic() + 0.1
            if self.socket.poll(5):
                _, kind, fields = msgpack.unpackb(self.socket.recv(), unicode_errors="replace")
                self.heard.append((kind, fields))
                self.hear(kind, fields)
        self.socket.close(linger=0)

    def stop(self):
        self.is_stopped = True
        self.join()


class Worker(Peer):
    """`answer(request)` gives a reply's fields, or None to leave the request to the test."""

    def __init__(self, endpoint, answer, offer):
        super().__init__(endpoint)
        self.answer, self.offer, self.requests = answer, offer, []
        self.send("ready", **offer)

    def hear(self, kind, fields):
        if kind == "disconnect" and not self.is_silent:
            self.send("ready", **self.offer)
        elif kind == "request":
            self.requests.append(fields)
            reply = self.answer(fields)
            if reply:
                self.reply(fields, reply)

    def reply(self, request, fields):
        self.send("reply", id=request["id"], **fields)

    def request(self, number=0):
        return eventually(lambda: self.requests[number:])[0]


class Listener(Peer):
    """It asks for the status after each beat, to learn how long the broker can have gone without one."""

    def __init__(self, endpoint, lag_ms):
        super().__init__(endpoint)
        self.lag_ms, self.confirmed_ms, self.has_been_late = lag_ms, now_ms(), False

    def beat(self):
        sent_ms = now_ms()
        self.socket.send(pack("changes", watching=True, lag_ms=self.lag_ms))
        self.socket.send(pack("status", id=sent_ms))

    def hear(self, kind, fields):
        if kind == "status":
            self.has_been_late, self.confirmed_ms = self.was_late(), fields["id"]

    def was_late(self):
        return self.has_been_late or now_ms() - self.confirmed_ms >= 1000


class Backend(http.server.ThreadingHTTPServer):
    """Stands in for DSpace. It describes each request, unless `routes` has a function for its path."""

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def pieces(self):
            if self.headers["Transfer-Encoding"]:
                while size := int(self.rfile.readline(), 16):
                    yield self.rfile.read(size + 2)[:-2]
                self.rfile.readline()
            left = int(self.headers["Content-Length"] or 0)
            while left and (piece := self.rfile.read(min(left, 1 << 20))):
                left -= len(piece)
                yield piece

        def reply(self, status, body=b"", headers=(), size=True):
            self.send_response(status)
            for name, value in [*headers, *([("Content-Length", len(body))] if size else [])]:
                self.send_header(name, value)
            self.end_headers()
            if self.command != "HEAD":
                self.wfile.write(body)

        def describe(self):
            md5, start = hashlib.md5(), b""
            for piece in self.pieces():
                md5.update(piece)
                start = (start + piece[:200])[:200]
            seen = {"method": self.command, "target": self.path, "headers": dict(self.headers),
                    "md5": md5.hexdigest(), "body": start.decode(errors="replace")}
            self.server.seen.append(seen)
            self.reply(200, json.dumps(seen).encode(), [JSON])

        def do_GET(self):
            self.server.routes.get(self.path.removeprefix("/server"), type(self).describe)(self)

        do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = do_GET

        def log_message(self, *arguments):
            pass

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/server"
        self.seen, self.links, self.ended = [], {}, threading.Event()
        self.routes = {"/api": lambda handler: handler.reply(200, self.root(), [JSON])}
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def root(self):
        links = {rel: {"href": self.url + path} for rel, path in self.links.items()}
        return json.dumps({"dspaceServer": self.url, "_links": links}).encode()

    def handle_error(self, request, address):
        pass  # tests break connections on purpose

    def stop(self):
        self.ended.set()
        self.shutdown()
        self.server_close()


class Rig:
    """A DSpace directory with nothing but settings and an assetstore."""

    def __init__(self, folder):
        self.dir, self.store, self.parts = folder, folder / "assetstore", []
        self.endpoint = f"ipc://{folder}/broker"
        (folder / "config").mkdir()
        self.store.mkdir()
        (folder / "config/dspace.cfg").write_text(
            f"assetstore.dir = {self.store}\ndspace.ui.url = {UI}\nrest.cors.allowed-origins = {UI}\n"
            "dspace.server.url = http://127.0.0.1/server\n")

    def broker(self, settings=None, bind=None, **options):
        self.server = Server([CARREL, "broker", "--dspace", self.dir, "--bind", bind or self.endpoint],
                             settings, **options)
        self.server.csrf = "any"
        return self.server.wait_until_listening()

    def status(self):
        with zmq.Context.instance().socket(zmq.DEALER) as asker:
            asker.linger = 0
            asker.connect(self.endpoint)
            asker.send(pack("status", id=1))
            assert asker.poll(30000)
            return msgpack.unpackb(asker.recv())[2]

    def count(self, pool, field):
        return sum(row.get(field, 0) for row in self.status()["pools"] if row["type"] == pool)

    def worker(self, answer=echo, type="core", prefixes=("/",), **offer):
        before = self.count(type, "workers")
        worker = self.keep(Worker(self.endpoint, answer, {"type": type, "prefixes": prefixes, **offer}))
        worker.start()
        eventually(lambda: self.count(type, "workers") > before, interval=0.005)
        return worker

    def listener(self, lag_ms=0):
        listener = self.keep(Listener(self.endpoint, lag_ms))
        listener.start()
        eventually(lambda: self.status().get("watched"), interval=0.005)
        return listener

    def backend(self):
        return self.keep(Backend())

    def connect(self):
        """An HTTP connection that stays open."""
        return http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=60)

    def keep(self, part):
        self.parts.append(part)
        return part


def needs_punctual_listener(test):
    """A broker rightly empties its cache after a stall of a second. Only then is a failed test run anew."""
    @functools.wraps(test)
    def run(rig, **arguments):
        for is_last in False, False, True:
            try:
                return test(rig, **arguments)
            except AssertionError:
                if is_last or not any(part.was_late() for part in rig.parts if isinstance(part, Listener)):
                    raise
            for peer in [part for part in rig.parts if isinstance(part, Peer)]:
                peer.stop()
                rig.parts.remove(peer)
            rig.server.kill()

    return run


@pytest.fixture(name="rig")
def rig_fixture(tmp_path_factory):
    rig = Rig(tmp_path_factory.mktemp("rig"))
    yield rig
    for part in rig.parts:
        part.stop()
