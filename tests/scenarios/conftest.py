"""The fixtures of the scenario tests. docs/testing.md describes them."""
import contextlib

import pytest

pytest.register_assert_rewrite("harness")

from harness import Postgres, Process, Site  # noqa: E402
from harness.process import assert_no_report, process_scope  # noqa: E402


@contextlib.contextmanager
def site_on(postgres, template=None):
    site = Site(postgres, template)
    try:
        with process_scope():
            yield site
    finally:
        site.remove()


@pytest.fixture(scope="session")
def postgres():
    """The session's PostgreSQL. Other tests use it too, so never stop it."""
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture(scope="session")
def template_site(postgres):
    site = Site(postgres)
    yield site
    site.remove()


@pytest.fixture(scope="session")
def shared_site(postgres, template_site):
    """The demo site under `server`, for tests that change nothing."""
    site = Site(postgres, template_site)
    yield site
    site.remove()


@pytest.fixture(scope="session")
def server(shared_site):
    """`carrel serve` on the shared site."""
    shared = shared_site.serve(wait=False)
    shared.is_lasting = True
    try:
        yield shared.wait_until_ready()
    finally:
        shared.finish()


@pytest.fixture(scope="module")
def module_site(postgres, template_site):
    """A copy of the demo site for the tests of one file."""
    with site_on(postgres, template_site) as site:
        yield site


@pytest.fixture
def site(postgres, template_site):
    """A copy of the demo site for one test."""
    with site_on(postgres, template_site) as site:
        yield site


@pytest.fixture
def lone_site():
    """The demo site on a PostgreSQL of its own, `lone_site.postgres`, which the test may stop."""
    postgres = Postgres()
    site = None
    try:
        site = Site(postgres)
        with process_scope():
            yield site
    finally:
        postgres.remove()
        if site:
            site.remove_files()


@pytest.fixture(scope="module", autouse=True)
def processes_of_module():
    with process_scope():
        yield


@pytest.fixture(autouse=True)
def processes_of_test():
    """Ends what the test started, and checks the logs of what lives on."""
    with process_scope():
        yield
    for process in Process.started:
        assert_no_report(process.log)
