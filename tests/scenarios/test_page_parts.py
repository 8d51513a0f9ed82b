"""The routes that give one part of a page each, for any spelling of a node."""
import pytest
from harness import eventually, uid
from searching import is_indexed

ROUTES = [
    "core/dso/{}",
    "core/metadata/{}",
    "core/hierarchy/ancestors/{}",
    "core/hierarchy/descendants/{}/1",
    "core/hierarchy/{}/0",
    "core/bitstreams/{}/ORIGINAL/0",
    "actions/{}",
    "discovery/{}/browse-options",
    "discovery/{}/facets",
    "discovery/{}/sort-modes",
    "discovery/{}/search-filters",
    "discovery/{}/search",
    "discovery/{}/search/facets",
    "discovery/{}/related-items",
    "browse/{}/default",
    "browse/{}/author",
    "core/hierarchy/browse/{}",
]


@pytest.fixture(scope="module")
def own(module_site):
    return module_site.serve({"carrel.cache.size": 0})


def entries(answer, rel, key="uuid"):
    return [entry[key] for entry in answer["_embedded"][rel]]


@pytest.mark.parametrize("route", ROUTES)
def test_every_spelling_of_a_node_gives_one_answer(server, shared_site, route):
    for key in ("origin", "biology"):
        spellings = (uid(key), f"uuid/{uid(key)}", f"handle/{shared_site.handle(key)}")
        assert len({server.get(route.format(node)).body for node in spellings}) == 1
        assert server.get(route.format(uid(key))).status == 200
    assert server.json(route.format("top")) == server.json(route.format(shared_site.id("site")))


@pytest.mark.parametrize("route", ROUTES)
def test_an_unknown_or_restricted_node_is_refused(server, shared_site, route):
    for node in (uid("nothing"), "nothing", "handle/1/2", uid("origin/ORIGINAL")):
        assert server.get(route.format(node)).status == 404
    for node in (uid("prince"), f"handle/{shared_site.handle('staff-shelf')}"):
        assert [
            client.get(route.format(node)).status
            for client in (server, server.client("reader"), server.client("staff"))
        ] == [401, 403, 200]


def test_dso_and_metadata_are_those_of_the_resource(server):
    dso = server.json(f"core/dso/{uid('origin')}")
    item = server.json(f"core/items/{uid('origin')}")
    assert all(dso[key] == item[key] for key in ("uuid", "name", "handle", "type"))
    assert dso["_links"]["resource"] == item["_links"]["self"]
    assert server.json(f"core/metadata/{uid('origin')}")["metadata"] == item["metadata"]
    assert server.json(f"core/metadata/{uid('five-weeks')}")["metadata"] == {}


def test_ancestors_run_from_the_site_and_skip_hidden_ones(module_site, own):
    def ancestors(node, query=""):
        return entries(own.json(f"core/hierarchy/ancestors/{node}{query}"), "ancestors")

    site = module_site.id("site")
    assert ancestors("top") == ancestors(uid("sciences")) == [site]
    assert ancestors(uid("origin")) == [site, uid("sciences"), uid("natural-sciences"), uid("biology")]
    assert ancestors(uid("origin"), "?size=3&page=1") == [uid("biology")]
    open_item = module_site.make("add_item", "open", "Open", "staff-shelf")
    assert ancestors(open_item) == [site, uid("library")]


def test_descendants_nest_to_their_depth(server):
    def tree(answer):
        return {
            entry["uuid"]: tree(entry) if "descendants" in entry.get("_embedded", {}) else None
            for entry in answer["_embedded"]["descendants"]
        }

    path = f"core/hierarchy/descendants/{uid('sciences')}"
    assert tree(server.json(f"{path}/1"))[uid("natural-sciences")] is None
    assert tree(server.json(f"{path}/2"))[uid("natural-sciences")] == {
        uid("biology"): None,
        uid("physics"): None,
    }
    whole = tree(server.json("core/hierarchy/top/0"))
    assert whole[uid("sciences")][uid("natural-sciences")] == {uid("biology"): {}, uid("physics"): {}}
    assert uid("staff-shelf") not in whole[uid("library")]
    assert uid("staff-shelf") in tree(server.client("staff").json("core/hierarchy/top/0"))[uid("library")]
    assert tree(server.json(f"core/hierarchy/{uid('biology')}/0")) == {}
    assert uid("literature/logo.jpg") in server.get("core/hierarchy/top/2?embed=logo").text
    assert server.get(f"{path}/-1").status == 400


def test_a_circle_of_communities_ends(module_site, own):
    module_site.make("add_community", "egg", "Egg")
    module_site.make("add_community", "hen", "Hen", "egg")
    module_site.sql(
        "insert into community2community (parent_comm_id, child_comm_id) values (%s, %s)",
        uid("hen"),
        uid("egg"),
    )
    assert entries(own.json(f"core/hierarchy/{uid('egg')}/0"), "descendants") == [uid("hen")]
    assert own.get(f"core/hierarchy/ancestors/{uid('egg')}").status == 200


def test_config_gives_the_welcome_and_exposed_properties_only(server):
    assert server.json("")["dspaceName"] in server.json("core/config/welcome")["values"][0]
    assert server.json("core/config/ldn.enabled") == server.json("config/properties/ldn.enabled")
    assert server.get("core/config/db.password").status == 404


def test_bitstreams_by_bundle_and_number(module_site, own):
    item = module_site.make("add_item", "set", "Set", "poetry")
    files = [module_site.make("add_file", "set", f"{name}.pdf", b"x") for name in "abc"]
    small = module_site.make("add_file", "set", "b.pdf.jpg", b"x", "THUMBNAIL")
    text = module_site.make("add_file", "set", "b.pdf.txt", b"x", "TEXT", "Staff")

    def listed(rest, client=own):
        return entries(client.json(f"core/bitstreams/{item}/{rest}"), "bitstreams")

    def associated(rest, client=own):
        links = client.json(f"core/bitstreams/{item}/{rest}")["_embedded"]["bitstreams"][0]["_links"]
        return [(link["name"], link["href"][-36:]) for link in links.get("associated", [])]

    assert listed("ORIGINAL/0") == listed("ORIGINAL") == listed("0") == files
    assert (listed("ORIGINAL/2"), listed("ORIGINAL/2?page=1"), listed("1")) == (
        files[:2],
        files[2:],
        files[:1],
    )
    module_site.sql(
        "update bundle set primary_bitstream_id = %s where uuid = %s", files[1], uid("set/ORIGINAL")
    )
    assert listed("ORIGINAL/1") == [files[1]]
    assert (listed("TEXT/0"), listed("TEXT/0", own.client("staff"))) == ([], [text])
    assert associated("1") == associated("1?associated-bundles=TEXT,THUMBNAIL") == [("THUMBNAIL", small)]
    assert associated("1?associated-bundles=TEXT", own.client("staff")) == [("TEXT", text)]
    assert own.get(f"core/bitstreams/{item}/ORIGINAL/many").status == 400
    assert entries(own.json(f"core/bitstreams/{uid('literature')}/ORIGINAL/1"), "bitstreams") == [
        uid("literature/logo.jpg")
    ]
    assert own.json(f"core/bitstreams/{files[0]}/format")["type"] == "bitstreamformat"


def test_actions_are_the_callers_features(server):
    def actions(client, key):
        return entries(client.json(f"actions/{uid(key)}"), "actions", "id")

    assert "canEditMetadata" not in actions(server, "novels")
    assert "canEditMetadata" in actions(server.client("coladmin"), "novels")
    assert "canEditMetadata" not in actions(server.client("coladmin"), "poetry")


def test_search_and_browse_stay_within_the_node(server):
    found = server.json(f"discovery/{uid('biology')}/search?sort-mode=dc.title,DESC&size=50")
    hits = [
        hit["_embedded"]["indexableObject"]
        for hit in found["_embedded"]["searchResult"]["_embedded"]["objects"]
    ]
    titles = [hit["name"].lower() for hit in hits]
    assert (
        uid("origin") in str(hits)
        and uid("walden") not in str(hits)
        and titles == sorted(titles, reverse=True)
    )
    assert uid("origin") not in server.get(f"discovery/{uid('novels')}/search?query=darwin").text
    authors = entries(server.json(f"browse/{uid('biology')}/author"), "entries", "value")
    assert any(name.startswith("Darwin") for name in authors) and not any(
        name.startswith("Thoreau") for name in authors
    )
    assert set(entries(server.json(f"browse/{uid('biology')}/title"), "items")) == {
        hit["uuid"] for hit in hits if hit["type"] == "item"
    }
    assert server.get("browse/top/nothing").status == 404
    assert "dc.title" in entries(server.json("discovery/top/sort-modes"), "sortModes", "name")
    assert server.json("discovery/top/search-filters?size=2")["page"]["totalPages"] > 1
    assert "author" in entries(server.json("discovery/top/facets"), "facets", "name")
    assert "title" in entries(server.json("discovery/top/browse-options"), "browses", "id")


def test_the_default_browse_is_the_most_recent_items(server):
    items = server.json("browse/top/default?size=100&embed=thumbnail")["_embedded"]["items"]
    dates = [item["metadata"]["dc.date.accessioned"][0]["value"] for item in items]
    assert len(dates) > 20 and dates == sorted(dates, reverse=True)
    assert all("thumbnail" in item["_embedded"] for item in items) and uid("prince") not in str(items)


def test_related_items_come_closest_first(module_site, own):
    shares = {"base": "abc", "close": "ab", "far": "c", "none": "", "secret": "abc"}
    for key, subjects in shares.items():
        module_site.make("add_item", key, key, "poetry", "Staff" if key == "secret" else "Anonymous")
        for subject in subjects:
            module_site.make("add_value", key, "dc.subject", f"Topic {subject}")
    eventually(lambda: is_indexed(module_site))
    path = f"discovery/{uid('base')}/related-items"
    assert entries(own.json(path), "items") == [uid("close"), uid("far")]
    assert entries(own.client("staff").json(path), "items") == [uid("secret"), uid("close"), uid("far")]


CONTAINER = {"dso", "metadata", "ancestors", "descendants", "browseOptions", "facets", "browse", "actions"}
OWN_ROUTES = {
    "dso": "core/dso/{}",
    "metadata": "core/metadata/{}",
    "ancestors": "core/hierarchy/ancestors/{}",
    "welcome": "core/config/welcome",
    "descendants": "core/hierarchy/descendants/{}/1",
    "browseOptions": "discovery/{}/browse-options",
    "facets": "discovery/{}/facets",
    "browse": "browse/{}/default",
    "bitstreams": "core/bitstreams/{}/ORIGINAL/0",
    "relatedItems": "discovery/{}/related-items",
    "actions": "actions/{}",
}


@pytest.mark.parametrize("user", [None, "admin"])
@pytest.mark.parametrize("query", ["", "?embed=thumbnail,logo"])
@pytest.mark.parametrize(
    "node, parts",
    [
        ("top", CONTAINER - {"dso", "metadata"} | {"welcome"}),
        (uid("sciences"), CONTAINER),
        (uid("biology"), CONTAINER),
        (uid("origin"), {"dso", "metadata", "ancestors", "bitstreams", "relatedItems", "actions"}),
    ],
)
def test_each_part_of_a_page_is_its_own_routes_answer(server, user, query, node, parts):
    client = server.client(user) if user else server
    page = client.json(f"core/hierarchy/browse/{node}{query}")["_embedded"]
    assert set(page) == parts
    for name, part in page.items():
        assert part == client.json(OWN_ROUTES[name].format(node) + query)


def test_without_an_index_a_page_has_its_other_parts(site):
    site.run("detach")
    page = site.serve().json(f"core/hierarchy/browse/{uid('origin')}")
    assert "bitstreams" in page["_embedded"] and "carrel attach" in page["unavailable"]["relatedItems"]
