"""What scenario tests use to run real brokers, workers and PostgreSQL. docs/testing.md describes it."""
from .client import Client, Response
from .postgres import Postgres
from .process import CARREL, ROOT, Process, free_port, run
from .site import PASSWORD, Server, Site, uid
from .waiting import PAST_A_STALL, eventually, today

__all__ = ["CARREL", "PASSWORD", "PAST_A_STALL", "ROOT", "Client", "Postgres", "Process", "Response",
           "Server", "Site", "eventually", "free_port", "run", "today", "uid"]
