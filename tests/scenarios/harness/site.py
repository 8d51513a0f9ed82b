"""Copies of the demo site, and the servers that run on them."""
import hashlib
import re
import shutil
import socket
import tempfile
import uuid
from pathlib import Path

from .client import Client
from .process import CARREL, ROOT, Process, free_port, run
from .waiting import eventually

PASSWORD = "reading-room"
WORKER_TYPES = sorted(path.parent.name for path in ROOT.glob("workers/*/worker_type.c"))
PATH_OF_EACH_POOL = ["core/sites", "authn/status", "discover/browses", "submission/vocabularies",
                     "system/scripts"]

# Few processes start quickly, and patient ones do not fail on a busy machine.
SMALL_AND_PATIENT = {**{f"carrel.pool.{name}.size": 1 for name in WORKER_TYPES}, "carrel.pool.grace": "20s"}


def uid(key):
    """The UUID of the object that the demo, or Site.make(), made under this key."""
    digits = hashlib.md5(key.encode()).hexdigest()
    return str(uuid.UUID(f"{digits[:12]}4{digits[13:16]}8{digits[17:]}"))


def set_options(settings):
    """--set for each entry: repeated for a list, and left out for None."""
    return [word for key, given in settings.items() if given is not None
            for value in (given if isinstance(given, list) else [given])
            for word in ("--set", f"{key}={value}")]


class Server(Process, Client):
    """A process that takes HTTP, and an anonymous client of it."""

    def __init__(self, command, settings=None, port=None, **options):
        self.port = port or free_port()
        Client.__init__(self, f"http://127.0.0.1:{self.port}/server")
        settings = {"dspace.server.url": self.url, **(settings or {})}
        Process.__init__(self, [*command, "--listen", f"127.0.0.1:{self.port}", *set_options(settings)],
                         **options)

    def wait_until_listening(self):
        def is_listening():
            if not self.running:
                raise RuntimeError(f"{self.command} ended:\n{self.log}")
            socket.create_connection(("127.0.0.1", self.port)).close()
            return True
        eventually(is_listening, timeout=90)
        return self

    def wait_until_ready(self):
        """Waits until the pool of each worker type answers."""
        self.wait_until_listening()
        for path in PATH_OF_EACH_POOL:
            eventually(lambda: Client(self.url).get(path).status not in (503, 504), timeout=90)
        return self

    def client(self, user=None):
        """A new client, logged in as a user of the demo such as "admin", or anonymous."""
        client = Client(self.url)
        return client.login(f"{user}@example.org", PASSWORD) if user else client


class Site:
    """A DSpace directory and its database."""

    def __init__(self, postgres, template=None):
        self.postgres = postgres
        self.folder = Path(tempfile.mkdtemp(prefix="carrel-test-"))
        self.dir = self.folder / "site"
        self.database = f"site_{uuid.uuid4().hex}"
        self.endpoint = f"ipc://{self.folder}/broker"
        try:
            self._copy(template) if template else self._make_demo()
        except BaseException:
            self.remove_files()
            raise

    def _copy(self, template):
        self.postgres.sql(f"create database {self.database} owner dspace template {template.database}")
        shutil.copytree(template.dir, self.dir)
        self.configure({"db.url": self.postgres.url(self.database)})

    def _make_demo(self):
        self.postgres.sql(f"create database {self.database} owner dspace")
        settings = {"db.url": self.postgres.url(self.database), "db.password": "dspace"}
        run("init", self.dir, "--demo", "--password-file", "-", *set_options(settings), input=PASSWORD)
        self.configure({"webui.browse.vocabularies.disabled": ""})  # so that a tree is among the browse lists
        for name in ("builders.sql", "files.sql"):
            self.sql((ROOT / "share/demo" / name).read_text())

    def remove(self):
        self.postgres.sql(f"drop database {self.database} with (force)")
        self.remove_files()

    def remove_files(self):
        shutil.rmtree(self.folder)

    def configure(self, settings):
        """Sets keys in config/local.cfg."""
        path = self.dir / "config/local.cfg"
        kept = [line for line in path.read_text().splitlines() if re.split(r"\s*=", line)[0] not in settings]
        path.write_text("\n".join(kept + [f"{key} = {value}" for key, value in settings.items()]) + "\n")

    # The database

    def connect(self):
        """A psycopg2 connection, for a transaction that stays open."""
        return self.postgres.connect(self.database, "dspace")

    def sql(self, statement, *values):
        return self.postgres.sql(statement, *values, database=self.database, user="dspace")

    def value(self, statement, *values):
        return self.sql(statement, *values)[0][0]

    def make(self, function, *values, **named):
        """Calls a function of share/demo/builders.sql, and stores the files that it made."""
        slots = ["%s"] * len(values) + [f"{name} => %s" for name in named]
        result = self.value(f"select demo.{function}({', '.join(slots)})", *values, *named.values())
        self.store_files()
        return result

    def store_files(self):
        for internal_id, content in self.sql("delete from demo.unwritten returning *"):
            path = self._stored_at(internal_id)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)

    def _stored_at(self, internal_id):
        return self.dir / "assetstore" / internal_id[:2] / internal_id[2:4] / internal_id[4:6] / internal_id

    def id(self, key):
        """As uid(), and also for "site", "admin", "Anonymous" and "Administrator"."""
        return self.value("select demo.id(%s)", key)

    def handle(self, key):
        return self.value("select handle from handle where resource_id = demo.id(%s)", key)

    def file(self, key):
        """Where a bitstream's bytes are."""
        return self._stored_at(self.value("select internal_id from bitstream where uuid = demo.id(%s)", key))

    # Processes

    def run(self, command, *arguments, **options):
        """Runs `carrel COMMAND --dspace DIR ARGUMENTS` to its end."""
        return run(command, "--dspace", self.dir, *arguments, **options)

    def start(self, command, *arguments, settings=None, **options):
        """Starts `carrel COMMAND --dspace DIR ARGUMENTS`."""
        return Process([CARREL, command, "--dspace", self.dir, *arguments, *set_options(settings or {})],
                       **options)

    def serve(self, settings=None, *arguments, wait=True, **options):
        """Starts `carrel serve` with one worker of each type, unless the settings say otherwise."""
        server = Server([CARREL, "serve", "--dspace", self.dir, *arguments],
                        {**SMALL_AND_PATIENT, **(settings or {})}, **options)
        if wait:
            server.wait_until_ready().wait_for_log("serving http")  # an upstream may have answered for a pool
        return server

    def broker(self, settings=None, bind=None, **options):
        """Starts `carrel broker` on `self.endpoint`, and waits until its port is open."""
        server = Server([CARREL, "broker", "--dspace", self.dir, "--bind", bind or self.endpoint], settings,
                        **options)
        server.endpoint = bind or self.endpoint
        return server.wait_until_listening()

    def worker(self, type, *brokers, settings=None, **options):
        """Starts `carrel worker TYPE` for brokers or endpoints; its links lead to the first broker."""
        endpoints = [getattr(broker, "endpoint", broker) for broker in brokers] or [self.endpoint]
        url = getattr(brokers[0], "url", None) if brokers else None
        return self.start("worker", type, *(word for each in endpoints for word in ("--connect", each)),
                          settings={"dspace.server.url": url, **(settings or {})}, **options)
