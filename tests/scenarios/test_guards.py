"""No caller changes or sees what is not theirs, or makes the server store much for little."""
import contextlib
import re
import socket
import subprocess

import pytest
from harness import ROOT, Postgres, eventually, uid
from harness.process import process_scope
from harness.site import PASSWORD
from stand_ins import in_background, rig_fixture  # noqa: F401
from writing import expect, new_bundle, new_item, operation, texts, upload

MEGABYTE = 1 << 20
SECRET = "xyzzy"

HEADER_PROJECTION = """
#include <carrel/projection.h>
static void repeat(carrel_request_t *request, const carrel_object_t *object, void *loaded,
                   struct json_t *json) {
    const char *value = carrel_request_header(request, carrel_request_parameter(request, "header"));
    carrel_reply_header(request, "X-Seen", value ? value : "nothing");
}
const carrel_projection_t carrel_projection = {
    CARREL_INTERFACE_VERSION, "header", .summary = "Repeats a header", .properties = repeat,
    .resources = (const char *const[]){"item", 0},
    .parameters = (const carrel_parameter_t[]){{"header"}, {0}}};
"""


@pytest.fixture(scope="module")
def live(module_site):
    (module_site.dir / "plugins").mkdir(exist_ok=True)
    subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "include", "-xc", "-",
                    "-o", module_site.dir / "plugins/header.so"],
                   input=HEADER_PROJECTION.encode(), check=True)
    module_site.make("add_item", "sealed", f"Sealed {SECRET}", "novels", "Administrator")
    for field in ["dc.contributor.author", "dc.subject"]:
        module_site.make("add_value", "sealed", field, SECRET)
    module_site.make("add_value", "sealed", "dc.contributor.author", "Darwin, Charles")
    module_site.make("add_value", "origin", "dc.description.provenance", SECRET)
    module_site.make("add_file", "sealed", f"{SECRET}.txt", SECRET.encode(), readers="Administrator")
    module_site.make("add_value", "persuasion", "dc.subject", SECRET)
    module_site.make("add_value", "five-weeks", "dc.subject", SECRET)
    module_site.make("relate", "prince", "isAuthorOfPublication", "wallace")
    return module_site.serve({"carrel.limit.bytes": "2M"})


def routes(server, method, objects):
    """Each path of the API's description, with these objects in it, and with what its route requires."""
    paths = server.json("openapi.json")["paths"]
    for path in (path for path in paths if method.lower() in paths[path]):
        filled = re.sub(r"(\w+)/\{(\w+)\}", lambda at: f"{at[1]}/{objects.get(at[1], objects.get(at[2], 1))}",
                        path)
        yield server.url + filled.replace("{bundle}", "ORIGINAL").replace("{num}", "0")


def content(site):
    tables = site.sql("select tablename from pg_tables where schemaname = 'public'")
    return {name: site.value(f"select md5(string_agg(t::text, '' order by t::text)) from {name} t")
            for name, in tables}


@pytest.mark.parametrize("user", [None, "reader", "submitter", "coladmin", "comadmin"])
def test_no_write_reaches_what_is_not_the_callers(live, module_site, user):
    objects = {
        "communities": uid("library"), "collections": uid("staff-shelf"), "items": uid("prince"),
        "bundles": module_site.value("select bundle_id from item2bundle where item_id = %s", uid("prince")),
        "bitstreams": module_site.value("select bitstream_id from item2bundle join bundle2bitstream"
                                        " using (bundle_id) where item_id = %s", uid("prince")),
        "resourcepolicies": module_site.value(
            "select min(policy_id) from resourcepolicy where dspace_object = %s", uid("prince")),
        "relationships": module_site.value("select id from relationship where left_id = %s", uid("prince")),
        "epersons": module_site.id("admin"), "groups": module_site.id("Administrator"),
        "sites": module_site.id("site"), "subgroups": uid("Staff"), "mappedCollections": uid("novels")}
    query = {"parent": uid("library"), "owningCollection": uid("staff-shelf"), "resource": uid("prince"),
             "group": uid("Members"), "schemaId": 1}
    described = {"name": "Mine", "action": "READ", "metadata": {"dc.title": [{"value": "Mine"}]}}
    bodies = {"POST": described, "PUT": described, "DELETE": None,
              "PATCH": [operation("add", "/metadata/dc.description/-", "Mine")]}
    client = live.client(user)
    before = content(module_site)
    answers = {(method, path): client.request(method, path, query, json=body).status
               for method, body in bodies.items() for path in routes(live, method, objects)
               if not re.search("/(authn|statistics)/", path)}
    assert len(answers) > 60
    assert not {asked: status for asked, status in answers.items() if status // 100 != 4}
    assert content(module_site) == before


@pytest.mark.parametrize("user", [None, "reader", "staff"])
def test_no_read_shows_what_is_not_the_callers(live, module_site, user):
    client = live.client(user)
    seen = 0
    for item in ["sealed", "origin", "persuasion", "five-weeks"]:
        handle = module_site.handle("sealed" if item == "persuasion" else item)
        objects = {"uuid": uid(item), "node": uid(item), "handle": handle, "mode": "subject",
                   "bundles": uid("sealed/ORIGINAL"), "collections": uid("novels"), "facets": "subject",
                   "browses": "author", "usagereports": f"{uid(item)}_TotalVisits"}
        query = {"projection": "full", "size": 100, "uuid": uid(item), "handle": handle,
                 "sequence": 1, "uri": f"{live.url}/api/core/items/{uid(item)}"}
        for path in routes(live, "GET", objects):
            answer = client.get(path.replace("/{suffix}", ""), query)
            assert answer.status < 500, path
            assert SECRET.encode() not in answer.body, path
            seen += answer.status == 200
    assert seen > 100


def test_those_who_manage_accounts_do_not_change_them(live):
    patch = [operation("add", "/metadata/eperson.phone", "555")]
    path = f"eperson/epersons/{uid('staff')}"
    for user in ["coladmin", "comadmin"]:
        manager = live.client(user)
        assert manager.patch(path, json=patch).status == 403
        assert not texts(manager.json(path), "eperson.phone")
    expect(200, live.client("staff").patch(path, json=patch))
    assert texts(expect(200, live.client("admin").patch(path, json=patch)), "eperson.phone") == ["555"] * 2


def test_a_small_patch_cannot_write_much(live, module_site):
    field = "/metadata/dc.description"
    large = operation("add", field, "x" * 100_000)
    copy = operation("copy", f"{field}/-", **{"from": f"{field}/0"})
    reader, admin = live.client("reader"), live.client("admin")
    person, item = f"eperson/epersons/{uid('reader')}", new_item(admin, uid("poetry"))
    for client, path, patch in [
        (reader, person, [large] + [copy] * 100),
        (admin, item, [large] + [operation("replace", "/discoverable", True),
                                 operation("add", "/metadata/dc.subject", "a")] * 100),
    ]:
        assert "carrel.limit.bytes" in expect(400, client.patch(path, json=patch))["message"]
        assert not texts(client.json(path), "dc.description")
    assert len(texts(expect(200, admin.patch(item, json=[large, copy])), "dc.description")) == 2
    module_site.make("add_value", item.rsplit("/")[-1], "dc.description", "x" * 3 * MEGABYTE)
    expect(200, admin.patch(item, json=[operation("remove", field)]))


def test_an_answer_that_read_a_header_is_shared_only_if_the_cache_knows_that(live):
    def ask(header, value=None):
        return live.get(f"core/items/{uid('walden')}", {"projection": "header", "header": header},
                        headers={header: value}).headers

    def is_cached():
        ask("X-Shelf")
        seen = ask("X-Shelf", "b")["X-Seen"]
        ask("accept-language", "sv")
        assert seen == "b"
        return ask("accept-language", "sv")["Server-Timing"] == "cache;desc=hit"
    eventually(is_cached)
    assert [ask("X-Shelf", value)["X-Seen"] for value in [None, "a", "b"]] == ["nothing", "a", "b"]


def open_upload(server, path, token, size):
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    connection.sendall(f"POST /server/api/{path} HTTP/1.1\r\nAuthorization: Bearer {token}\r\n"
                       f"Content-Type: multipart/form-data; boundary=cut\r\nContent-Length: {size}\r\n\r\n"
                       '--cut\r\nContent-Disposition: form-data; name="file"\r\n\r\n'.encode())
    return connection


def incoming(store):
    sizes = []
    for path in store.glob(".incoming/*"):
        with contextlib.suppress(FileNotFoundError):
            sizes.append(path.stat().st_size)
    return sizes


def test_a_false_token_stores_no_large_file(live, module_site):
    admin = live.client("admin")
    path = new_bundle(admin, new_item(admin, uid("poetry"))) + "/bitstreams"
    with open_upload(live, path, "made-up", 99 * MEGABYTE) as connection:
        connection.sendall(bytes(40 * MEGABYTE))  # more than the sockets hold, so the broker has read some
        assert not incoming(module_site.dir / "assetstore")
    for size in [MEGABYTE - 50, MEGABYTE, 3 * MEGABYTE]:
        assert expect(201, upload(admin, path, "a.bin", bytes(size)))["sizeBytes"] == size
        forger = live.client()
        forger.token = admin.token[:-5]
        expect(401, upload(forger, path, "a.bin", bytes(size)))


def test_an_upload_waits_for_the_check_of_its_login(rig):
    broker = rig.broker()
    broker.token = "any"
    core = rig.worker()
    auth = rig.worker(lambda request: None, "auth", ["/api/authn"])
    for number, (verdict, status) in enumerate([(200, 200), (204, 401), (500, 503)]):
        answer = in_background(upload, broker, "things", "a.bin", bytes(5 * MEGABYTE))
        check = auth.request(number)
        assert check["headers"] == [["Authorization", "Bearer any"]]
        assert sum(incoming(rig.store)) < 2 * MEGABYTE
        auth.reply(check, {"status": verdict})
        assert answer().status == status and not incoming(rig.store)
    assert [request["upload_size"] for request in core.requests] == [5 * MEGABYTE]

    with open_upload(broker, "things", "any", 9 * MEGABYTE) as connection:
        connection.sendall(bytes(MEGABYTE + 1))
        check = auth.request(3)
    auth.reply(check, {"status": 200})
    eventually(lambda: not incoming(rig.store))


def test_a_login_on_a_standby_names_that_cause(lone_site):
    standby = Postgres(replica_of=lone_site.postgres)
    try:
        with process_scope():
            broker = lone_site.broker()
            lone_site.worker("auth", broker, settings={"db.url": standby.url(lone_site.database)})
            eventually(lambda: broker.get("authn/status").status == 200, timeout=60)
            answer = broker.post("authn/login", form={"user": "reader@example.org", "password": PASSWORD})
            assert "standby" in expect(503, answer)["message"]
    finally:
        standby.remove()
