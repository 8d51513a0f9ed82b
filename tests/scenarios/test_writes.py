"""Writes to content over the API."""
import hashlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import uid
from searching import search, total, with_prompt_listener
from writing import (
    assert_whole,
    described,
    expect,
    id_of,
    link,
    new_bundle,
    new_file,
    new_item,
    operation,
    stored_files,
    texts,
    upload,
)

NOVELS, POETRY, SHELF = uid("novels"), uid("poetry"), uid("staff-shelf")


@pytest.fixture(scope="module")
def live(module_site):
    yield module_site.serve({"carrel.pool.core.size": 3})
    assert_whole(module_site)


@pytest.fixture(scope="module")
def admin(live):
    return live.client("admin")


def names(client, path, rel):
    return [each["name"] for each in client.json(f"{path}/{rel}")["_embedded"][rel]]


def test_a_tree_is_built_and_deleted_without_a_trace(module_site, live, admin):
    tables = [
        "item",
        "bundle",
        "collection",
        "community",
        "epersongroup",
        "resourcepolicy",
        "collection2item",
    ]
    before = [module_site.value(f"select count(*) from {table}") for table in tables]
    answer = admin.post("core/communities", json=described(dc_title="Top"))
    top = expect(201, answer)
    assert answer.headers["Location"] == top["_links"]["self"]["href"]
    assert texts(top, "dc.identifier.uri")[0].endswith("/" + top["handle"])
    inner = expect(
        201, admin.post("core/communities", {"parent": top["id"]}, json=described(dc_title="Inner"))
    )
    shelf = expect(
        201, admin.post("core/collections", {"parent": inner["id"]}, json=described(dc_title="Shelf"))
    )
    path = f"core/collections/{shelf['id']}"
    logo = expect(201, upload(admin, f"{path}/logo", "logo.png", b"picture"))
    expect(422, upload(admin, f"{path}/logo", "logo.png", b"second"))
    expect(201, admin.post(f"{path}/adminGroup", json={}))
    template = expect(201, admin.post(f"{path}/itemtemplate", json=described(dc_type="Book")))
    patched = admin.patch(
        f"core/itemtemplates/{template['id']}", json=[operation("add", "/metadata/dc.type/-", "Map")]
    )
    assert texts(expect(200, patched), "dc.type") == ["Book", "Map"]
    item = new_item(admin, shelf["id"])
    file = new_file(admin, new_bundle(admin, item), "a.txt")
    expect(204, link(admin, "POST", f"core/items/{uid('walden')}/mappedCollections", path))
    assert live.get(f"{file}/content").body == b"text"
    assert live.get(f"core/bitstreams/{logo['id']}/content").body == b"picture"

    expect(204, admin.delete(f"core/communities/{top['id']}"))
    assert [admin.get(gone).status for gone in (path, item, file)] == [404, 404, 404]
    assert live.get(f"core/items/{uid('walden')}").status == 200
    assert [module_site.value(f"select count(*) from {table}") for table in tables] == before
    assert module_site.sql("select resource_id from handle where handle = %s", top["handle"]) == [(None,)]


def test_the_container_may_be_named_in_the_path(live, admin):
    shelf = expect(201, admin.post(f"core/communities/{uid('library')}/collections", json={}))
    item = expect(201, admin.post(f"core/collections/{shelf['id']}/items", json={}))
    assert live.json(f"core/items/{item['id']}/owningCollection")["id"] == shelf["id"]
    assert live.json(f"core/collections/{shelf['id']}/parentCommunity")["id"] == uid("library")


def test_an_item_is_installed_as_dspace_installs_it(module_site, live, admin):
    path = new_item(admin, SHELF, dc_date_issued="1999", dc_subject=[" a\x07b ", "c"])
    item = admin.json(path)
    assert texts(item, "dc.subject") == ["a b", "c"]
    assert texts(item, "dc.description.provenance") == [
        f"Made available in DSpace on {texts(item, 'dc.date.accessioned')[0]} (GMT). No. of bitstreams: 0\n"
        "  Previous issue date: 1999"
    ]
    bundle = new_bundle(admin, path)
    file = new_file(admin, bundle, "a.txt")
    for made, kind in ((path, 2), (bundle, 1), (file, 0)):
        assert module_site.sql(
            "select resource_type_id, action_id, rptype, epersongroup_id::text from resourcepolicy"
            " where dspace_object = %s",
            id_of(made),
        ) == [(kind, 0, "TYPE_INHERITED", uid("Staff"))]
    assert live.get(f"{file}/content").status == 401


@pytest.mark.parametrize(
    "method, path, body",
    [
        ("POST", "core/communities", {}),
        ("POST", f"core/collections?parent={uid('literature')}", {}),
        ("POST", f"core/items?owningCollection={NOVELS}", {}),
        ("PUT", f"core/items/{uid('origin')}", described()),
        ("PATCH", f"core/collections/{POETRY}", []),
        ("POST", f"core/items/{uid('origin')}/bundles", {"name": "X"}),
        ("POST", f"core/bundles/{uid('origin/ORIGINAL')}/bitstreams", None),
        ("POST", f"core/communities/{uid('sciences')}/logo", None),
        ("POST", f"core/collections/{POETRY}/adminGroup", {}),
        ("DELETE", f"core/collections/{NOVELS}", None),
        ("DELETE", f"core/items/{uid('origin')}", None),
        ("DELETE", f"core/bundles/{uid('origin/ORIGINAL')}/primaryBitstream", None),
        ("DELETE", f"core/bitstreams/{uid('walden/walden.pdf')}", None),
        ("PATCH", "core/bitstreams", [operation("remove", f"/bitstreams/{uid('walden/walden.pdf')}")]),
        ("POST", "core/metadataschemas", {}),
        ("DELETE", "core/metadatafields/1", None),
    ],
)
def test_a_write_needs_permission(live, method, path, body):
    assert [
        live.client(user).request(method, path, json=body).status for user in (None, "reader", "coladmin")
    ] == [401, 403, 403]


def test_administrators_write_within_their_part(live, admin):
    item = new_item(admin, NOVELS)
    keeper = live.client("coladmin")
    new_file(keeper, new_bundle(keeper, item), "a.txt")
    expect(200, keeper.patch(item, json=[operation("replace", "/withdrawn", True)]))
    expect(403, link(keeper, "PUT", f"{item}/owningCollection", f"core/collections/{POETRY}"))
    expect(204, keeper.delete(item))
    made = expect(201, live.client("comadmin").post("core/collections", {"parent": uid("sciences")}, json={}))
    expect(204, live.client("comadmin").delete(f"core/collections/{made['id']}"))


def test_a_patch_is_applied_in_order_or_not_at_all(admin):
    item = new_item(admin, NOVELS, dc_subject=["a", "b"])
    patched = expect(
        200,
        admin.patch(
            item,
            json=[
                operation("add", "/metadata/dc.subject/-", {"value": "c"}),
                operation("move", "/metadata/dc.subject/0", **{"from": "/metadata/dc.subject/2"}),
                operation("replace", "/discoverable", "false"),
                operation("replace", "/metadata/dc.subject/1/language", "en"),
                operation("remove", "/metadata/dc.subject/2"),
            ],
        ),
    )
    assert [
        (each["value"], each["language"], each["place"]) for each in patched["metadata"]["dc.subject"]
    ] == [("c", None, 0), ("a", "en", 1)]
    assert not patched["discoverable"]
    for status, wrong in (
        (400, operation("replace", "/nothing", 1)),
        (422, operation("add", "/metadata/dc.no", "x")),
        (400, operation("replace", "/metadata/dc.title/0/language", "x" * 25)),
    ):
        expect(status, admin.patch(item, json=[operation("remove", "/metadata/dc.subject"), wrong]))
    assert admin.json(item) == patched


def test_put_replaces_the_metadata(admin):
    item = new_item(admin, NOVELS, dc_subject="a")
    assert list(expect(200, admin.put(item, json=described(dc_title="B")))["metadata"]) == ["dc.title"]
    expect(400, admin.put(item, json={"id": NOVELS, **described()}))
    expect(422, admin.put(item, json={"name": "C"}))


def test_of_writers_who_saw_the_same_only_one_wins(live, admin):
    item = new_item(admin, NOVELS)
    seen = {"If-Match": admin.get(item).headers["ETag"]}
    with ThreadPoolExecutor(4) as pool:
        answers = list(
            pool.map(lambda title: admin.put(item, json=described(dc_title=title), headers=seen), "abcd")
        )
    assert sorted(answer.status for answer in answers) == [200, 412, 412, 412]
    expect(412, admin.delete(item, headers=seen))
    winner = next(answer for answer in answers if answer.status == 200)
    expect(204, admin.delete(item, headers={"If-Match": winner.headers["ETag"]}))


def test_concurrent_writes_to_one_item_lose_nothing(admin):
    item = new_item(admin, NOVELS)
    bundle = new_bundle(admin, item)

    def write(number):
        expect(200, admin.patch(item, json=[operation("add", "/metadata/dc.subject/-", str(number))]))
        return admin.json(new_file(admin, bundle, f"{number}.txt"))["sequenceId"]

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(write, range(12))) == list(range(1, 13))
    assert sorted(map(int, texts(admin.json(item), "dc.subject"))) == list(range(12))


def test_withdrawing_hides_all_files_until_reinstated(live, admin):
    item = new_item(admin, NOVELS)
    bundle = new_bundle(admin, item)
    files = [new_file(admin, bundle, "early.txt")]
    gone = expect(200, admin.patch(item, json=[operation("replace", "/withdrawn", True)]))
    assert "early.txt: 4 bytes" in texts(gone, "dc.description.provenance")[-1]
    files.append(new_file(admin, bundle, "late.txt"))
    assert [live.get(f"{file}/content").status for file in files] == [401, 401]
    expect(200, admin.patch(item, json=[operation("replace", "/withdrawn", False)]))
    assert [live.get(f"{file}/content").status for file in files] == [200, 200]


def test_moving_and_mapping(live, admin):
    item = new_item(admin, NOVELS)
    file = new_file(admin, new_bundle(admin, item), "a.txt")
    expect(422, link(admin, "POST", f"{item}/mappedCollections", f"core/collections/{NOVELS}"))
    expect(204, link(admin, "POST", f"{item}/mappedCollections", f"core/collections/{POETRY}"))
    assert len(names(live, item, "mappedCollections")) == 1
    expect(204, admin.delete(f"{item}/mappedCollections/{POETRY}"))
    assert (
        expect(200, link(admin, "PUT", f"{item}/owningCollection", f"core/collections/{POETRY}"))["id"]
        == POETRY
    )
    assert names(live, item, "mappedCollections") == []
    expect(
        200,
        link(
            admin,
            "PUT",
            f"{item}/owningCollection",
            f"core/collections/{SHELF}",
            params={"inheritPolicies": "true"},
        ),
    )
    assert [live.get(path).status for path in (item, f"{file}/content")] == [401, 401]


def test_an_upload_is_stored_and_a_refused_one_is_not(module_site, live, admin):
    bundle = new_bundle(admin, new_item(admin, NOVELS))
    content = bytes(range(256)) * 5000
    properties = {"name": "Jää.PDF", **described(dc_description="Ice")}
    file = expect(201, upload(admin, f"{bundle}/bitstreams", "other.bin", content, properties))
    assert (file["name"], file["checkSum"]["value"]) == ("Jää.PDF", hashlib.md5(content).hexdigest())
    assert live.json(f"core/bitstreams/{file['id']}/format")["mimetype"] == "application/pdf"
    assert live.get(f"core/bitstreams/{file['id']}/content").body == content
    before = stored_files(module_site)
    expect(422, upload(admin, f"{bundle}/bitstreams", "a", b"x", described(dc_no="x")))
    expect(403, upload(live.client("reader"), f"{bundle}/bitstreams", "a", b"x"))
    assert stored_files(module_site) == before


def test_a_file_that_cannot_be_stored_leaves_no_row(site):
    admin = site.serve().client("admin")
    bundle = new_bundle(admin, new_item(admin, NOVELS))
    store = site.dir / "assetstore"
    for name in map(str, range(10, 100)):
        if (store / name).exists():
            (store / name).rename(store / f"aside-{name}")
        (store / name).touch()
    assert "could not be stored" in expect(503, upload(admin, f"{bundle}/bitstreams", "a", b"x"))["message"]
    assert names(admin, bundle, "bitstreams") == []


def test_files_are_ordered_moved_and_deleted(live, admin):
    item = new_item(admin, NOVELS)
    bundle, other = new_bundle(admin, item), new_bundle(admin, item, "OTHER")
    expect(400, admin.post(f"{item}/bundles", json={"name": "OTHER"}))
    a, b, c, d = (new_file(admin, bundle, name) for name in "abcd")
    move = operation("move", "/_links/bitstreams/2/href", **{"from": "/_links/bitstreams/0/href"})
    expect(200, admin.patch(bundle, json=[move]))
    assert names(live, bundle, "bitstreams") == ["b", "c", "a", "d"]
    expect(400, link(admin, "PUT", f"{bundle}/primaryBitstream", a))
    expect(201, link(admin, "POST", f"{bundle}/primaryBitstream", a))
    expect(200, link(admin, "PUT", f"{bundle}/primaryBitstream", b))
    expect(422, link(admin, "POST", f"{other}/primaryBitstream", a))
    expect(200, link(admin, "PUT", f"{b}/bundle", other))
    assert live.get(f"{bundle}/primaryBitstream").status == 204
    assert live.get(f"{b}/content").status == 200
    expect(200, link(admin, "PUT", f"{d}/format", "core/bitstreamformats/3"))
    assert live.json(f"{d}/format")["id"] == 3
    expect(204, admin.patch("core/bitstreams", json=[operation("remove", f"/bitstreams/{id_of(c)}")]))
    expect(204, admin.delete(other))
    assert names(live, bundle, "bitstreams") == ["a", "d"]
    assert admin.get(b).status == 404


def test_an_embargo_survives_a_move(live, admin):
    file = f"core/bitstreams/{uid('time-machine/time-machine.pdf')}"
    expect(
        200, link(admin, "PUT", f"{file}/bundle", new_bundle(admin, f"core/items/{uid('walden')}", "MORE"))
    )
    assert live.get(f"{file}/content").status == 401


def test_related_authors_share_their_places_with_named_ones(module_site, live, admin):
    kind = module_site.value(
        "select t.id from relationship_type t join entity_type e on e.id = t.right_type"
        " where leftward_type = 'isAuthorOfPublication' and e.label = 'Person'"
    )
    paper = new_item(admin, NOVELS, dspace_entity_type="Publication", dc_contributor_author=["A", "B"])
    person, second = (
        new_item(admin, NOVELS, dspace_entity_type="Person", person_familyName=name) for name in "PQ"
    )

    def relate(*items, client=admin):
        return link(client, "POST", "core/relationships", *items, params={"relationshipType": kind})

    def authors():
        return texts(live.json(paper), "dc.contributor.author")

    expect(400, relate(person, paper))
    expect(403, relate(paper, person, client=live.client("reader")))
    tie = f"core/relationships/{expect(201, relate(paper, person))['id']}"
    expect(400, relate(paper, person))
    assert authors() == ["A", "B", "P"]
    expect(200, admin.put(tie, json={"leftPlace": 0}))
    assert authors() == ["P", "A", "B"]
    field = "/metadata/dc.contributor.author"
    expect(200, admin.patch(paper, json=[operation("move", f"{field}/1", **{"from": f"{field}/0"})]))
    expect(422, admin.patch(paper, json=[operation("remove", f"{field}/1")]))
    expect(200, admin.put(paper, json=admin.json(paper)))
    assert authors() == ["A", "P", "B"]
    expect(200, link(admin, "PUT", f"{tie}/rightItem", second))
    assert authors() == ["A", "Q", "B"]
    expect(201, relate(paper, person))
    expect(204, admin.delete(tie, {"copyVirtualMetadata": "left"}))
    assert authors() == ["A", "Q", "B", "P"]
    expect(201, relate(paper, second))
    expect(204, admin.delete(person))
    expect(204, admin.delete(second, {"copyVirtualMetadata": "all"}))
    assert [
        (each["value"], each["place"]) for each in live.json(paper)["metadata"]["dc.contributor.author"]
    ] == [("A", 0), ("Q", 1), ("B", 2), ("Q", 3)]


def test_schemas_and_fields(admin):
    schema = expect(201, admin.post("core/metadataschemas", json={"prefix": "own", "namespace": "urn:own"}))
    path = f"core/metadataschemas/{schema['id']}"
    expect(422, admin.post("core/metadataschemas", json={"prefix": "own", "namespace": "urn:other"}))
    assert expect(200, admin.put(path, json={**schema, "namespace": "urn:new"}))["namespace"] == "urn:new"
    create = {"params": {"schemaId": schema["id"]}, "json": {"element": "shelf"}}
    field = expect(201, admin.post("core/metadatafields", **create))
    expect(422, admin.post("core/metadatafields", **create))
    expect(200, admin.put(f"core/metadatafields/{field['id']}", json={**field, "scopeNote": "Where"}))
    expect(422, admin.put(f"core/metadatafields/{field['id']}", json={**field, "element": "room"}))
    item = new_item(admin, NOVELS, own_shelf="7")
    expect(422, admin.delete(path))
    expect(204, admin.delete(item))
    expect(204, admin.delete(path))


def test_deleting_copes_with_drafts_versions_and_missing_tables(site):
    site.sql("drop table requestitem, orcid_queue")
    admin = site.serve().client("admin")
    expect(422, admin.delete(f"core/items/{uid('persuasion')}"))
    expect(204, admin.delete(f"core/items/{uid('leaves')}"))
    assert admin.json(f"core/items/{uid('leaves-1855')}")["inArchive"]
    for key in ("literature", "sciences", "library"):
        expect(204, admin.delete(f"core/communities/{uid(key)}"))
    assert (
        site.sql("select from item union all select from versionhistory union all select from relationship")
        == []
    )
    assert_whole(site)


def test_the_next_search_sees_a_write(module_site, live, admin):
    def write_and_search(word):
        assert total(search(live, word)) == 0
        item = new_item(admin, NOVELS, dc_title=f"On {word}")
        assert total(search(live, word)) == 1
        expect(200, admin.patch(item, json=[operation("replace", "/discoverable", False)]))
        assert total(search(live, word)) == 0

    with_prompt_listener(module_site, write_and_search, "spleenwort")
