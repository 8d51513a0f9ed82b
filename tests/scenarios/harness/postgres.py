"""A PostgreSQL server for tests, on loopback and without fsync."""
import contextlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg2

from .process import free_port

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name))


class Postgres:
    """Its superuser is `postgres`. Sites use the plain role `dspace`, whose password is `dspace`."""

    def __init__(self, replica_of=None, **settings):
        self.dir = Path(tempfile.mkdtemp(prefix="carrel-pg-"))
        self.port = free_port()
        if os.geteuid() == 0:
            shutil.chown(self.dir, "postgres")
        if replica_of:
            self.program("pg_basebackup", "-D", self.dir, "-h", replica_of.dir, "-p", replica_of.port,
                         "-U", "postgres", "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
        else:
            self.program("initdb", "-D", self.dir, "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8",
                         "--no-sync", "--auth-local=trust", "--auth-host=md5")
        settings = {"port": self.port, "listen_addresses": "127.0.0.1", "unix_socket_directories": self.dir,
                    "fsync": "off", "max_connections": 300, "shared_buffers": "64MB",
                    "shared_preload_libraries": "pg_stat_statements", **settings}
        with open(self.dir / "postgresql.conf", "a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in settings.items())
        self.start()
        if not replica_of:
            self.sql("create role dspace login password 'dspace'")
            self.sql("create extension pg_stat_statements")

    @staticmethod
    def program(name, *arguments, check=True):
        """Runs one of PostgreSQL's programs, which refuse to run as root."""
        owner = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        result = subprocess.run([PROGRAMS / name, *map(str, arguments)], cwd="/", capture_output=True,
                                text=True, **owner)
        assert not check or result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def start(self):
        self.program("pg_ctl", "-D", self.dir, "-l", self.dir / "log", "-w", "start")

    def stop(self, mode="fast"):
        """The mode "immediate" is a crash."""
        self.program("pg_ctl", "-D", self.dir, "-m", mode, "-w", "stop")

    def remove(self):
        self.program("pg_ctl", "-D", self.dir, "-m", "immediate", "-w", "stop", check=False)
        shutil.rmtree(self.dir)

    def url(self, database):
        return f"jdbc:postgresql://127.0.0.1:{self.port}/{database}"

    def connect(self, database="postgres", user="postgres"):
        return psycopg2.connect(host=str(self.dir), port=self.port, dbname=database, user=user,
                                client_encoding="UTF8")

    def sql(self, statement, *values, database="postgres", user="postgres"):
        """Runs and commits a statement with %s for each value, and returns its rows."""
        with contextlib.closing(self.connect(database, user)) as connection:
            connection.autocommit = True
            cursor = connection.cursor()
            cursor.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else []
