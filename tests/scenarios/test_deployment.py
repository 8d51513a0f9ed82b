"""docker/compose.yaml, run over network namespaces: its commands, its keys and its HAProxy configuration."""
import re
import shlex

import pytest
import yaml
from containers import Compose, are_namespaces_allowed
from harness import ROOT, Client, eventually, uid
from harness.process import process_scope
from harness.site import WORKER_TYPES
from traffic import CORE_PATHS, OTHER_PATHS, WALDEN, Traffic, delayed, install_faults, questions, within

URL = "http://172.28.0.10:8080/server"
PASSWORD = "a long one"


@pytest.fixture(scope="module")
def compose(tmp_path_factory):
    if not are_namespaces_allowed():
        pytest.skip("network namespaces need root")
    variables = {"CARREL_DB_PASSWORD": PASSWORD, "CARREL_URL": URL, "CARREL_INIT": "--demo"}
    compose = Compose(ROOT / "docker/compose.yaml", tmp_path_factory.mktemp("compose"), variables)
    compose.postgres = compose.start_database()
    try:
        with process_scope(), compose.add_host().entered():
            bring_up(compose)
            yield compose
            compose.hosts["broker1"][0].process.is_lasting = False
    finally:
        compose.postgres.remove()


def bring_up(compose):
    setup = compose.start("setup")
    assert setup.popen.wait(120) == 0, setup.log
    compose.password = re.search(r"Password: (\S+)", setup.log)[1]
    site = compose.folder / "data/site"
    install_faults(site)
    with open(site / "config/local.cfg", "a") as local:
        local.write("carrel.worker.timeout = 2s\ncarrel.cache.size = 0\n")
    for name in compose.hosts.keys() - {"db", "setup"}:
        for host in compose.hosts[name]:
            compose.start(name, host)
    for broker in ("broker1", "broker2"):
        eventually(lambda: all(workers(compose, broker, type) == len(compose.hosts[type])
                               for type in WORKER_TYPES), timeout=90)
    # HAProxy's checks find each broker ready at a moment of their own.
    eventually(lambda: Client(URL).get("core/sites").status == 200 and all(core_answers(compose)), timeout=30)


def metric(compose, broker, name):
    text = Client(f"http://{compose.hosts[broker][0].address}:9090").get("/metrics").text
    found = re.search(rf"^carrel_{re.escape(name)} (\S+)", text, re.M)
    return float(found[1]) if found else 0


def workers(compose, broker, type="core"):
    return metric(compose, broker, f'workers{{pool="{type}"}}')


def core_answers(compose):
    name = 'requests_total{pool="core",status="2xx"}'
    return [metric(compose, broker, name) for broker in ("broker1", "broker2")]


def test_the_services_make_one_site(compose):
    staff = Client(URL).login("staff@example.org", compose.password)
    asked = questions(staff, CORE_PATHS + OTHER_PATHS, [staff])
    assert {each.status for each in asked if each.target.endswith(uid("prince"))} == {200, 401}
    before = core_answers(compose)
    with Traffic(staff, asked) as traffic:
        traffic.go_on(100)
    traffic.assert_all_right()
    assert all(now > earlier for now, earlier in zip(core_answers(compose), before))
    for broker in ("broker1", "broker2"):
        eventually(lambda: metric(compose, broker, "listener_live"))
    assert sum("watching the site" in host.process.log for host in compose.hosts["listener"]) == 1
    assert Client(URL).get("core/items?" + "a" * 17000).status == 414
    again = compose.start("setup")
    assert again.popen.wait(60) == 0 and not again.log


def test_a_pool_is_scaled_up_and_down_and_a_broker_restarted(compose):
    with Traffic(Client(URL), questions(Client(URL), CORE_PATHS)) as traffic:
        extra = compose.start("core", compose.add_host())
        eventually(lambda: workers(compose, "broker1") == workers(compose, "broker2") == 3)
        traffic.go_on()
        assert extra.stop() == 0
        assert compose.hosts["broker1"][0].process.stop() == 0
        traffic.go_on()
        compose.start("broker1").is_lasting = True  # for the other tests
        eventually(lambda: workers(compose, "broker1") == 2 and all(core_answers(compose)))
        traffic.go_on()
    traffic.assert_all_right()


def test_work_leaves_a_host_that_is_cut_off(compose):
    brokers = [compose.hosts[name][0] for name in ("broker1", "broker2")]
    lost = compose.hosts["core"][0]
    # The lost worker is nearly always in the middle of one of these, and its reply is held up by the cut.
    items = [delayed(f"core/items/{uid(key)}", 20) for key in ("walden", "origin", "opticks", "principia")]
    with Traffic(Client(URL), questions(Client(URL), items), threads=4) as traffic:
        traffic.go_on(10)
        with lost.cut_off_from(*brokers):
            eventually(lambda: workers(compose, "broker1") == workers(compose, "broker2") == 1)
            traffic.go_on(20)
        within(4, lambda: workers(compose, "broker1") == workers(compose, "broker2") == 2)
        traffic.go_on(20)
    traffic.assert_all_right()
    assert sum(metric(compose, name, 'retries_total{pool="core"}') for name in ("broker1", "broker2")) > 0


def test_work_leaves_a_host_that_is_cut_off_from_the_database(compose):
    lost, asked = compose.hosts["core"][0], questions(Client(URL), [WALDEN])
    # An open connection would take ten seconds more to time out.
    compose.postgres.sql("""select pg_terminate_backend(pid, 10000) from pg_stat_activity
                            where client_addr = %s""", str(lost.address))
    with lost.cut_off_from(compose.hosts["db"][0]), Traffic(Client(URL), asked) as traffic:
        eventually(lambda: workers(compose, "broker1") == workers(compose, "broker2") == 1)
        traffic.go_on()
    traffic.assert_all_right()
    within(4, lambda: workers(compose, "broker1") == workers(compose, "broker2") == 2)


def test_kubernetes_runs_the_commands_of_the_compose_file():
    services = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
    folder = ROOT / "docker/kubernetes"
    objects = [each for name in yaml.safe_load((folder / "kustomization.yaml").read_text())["resources"]
               for each in yaml.safe_load_all((folder / name).read_text())]
    commands = {shlex.join(container["command"]) for each in objects
                if each["kind"] in ("Deployment", "StatefulSet")
                for container in each["spec"]["template"]["spec"]["containers"]}
    assert commands == {services[name]["command"] for name in [*WORKER_TYPES, "broker1", "listener"]}
