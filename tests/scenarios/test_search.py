"""Queries, facets, cursors and browse lists, on the demo site with a few awkward items added."""
import pytest

from harness import eventually, uid
from searching import (counts, entries, facet, facet_counts, follow, found, has_listener, hits, is_indexed,
                       names, search, total)

AWKWARD_TITLES = [
    'Net-E: a "layered network', "Rule 3-30-300 -its use", "Cats OR dogs (a [survey",
    "title: subject: author:", "To be or not to be",
    "What is C++?", "?!", "50% of \\ and /", "NOT guilty AND free",
]
MARKUP = "Digital <b>zebras</b> & 'quaggas'"


@pytest.fixture(scope="module")
def server(module_site):
    site = module_site
    for title in AWKWARD_TITLES:
        site.make("add_item", title, title, "mathematics")
    site.make("add_item", "markup", MARKUP, "biology")
    site.make("add_item", "unspaced", "图书馆的中文标题", "poetry")
    for field, value in [("dc.contributor.author", "Plus+Minus & Sons, 100% Ø."), ("dc.date.issued", "nd"),
                         ("dc.identifier.doi", "10.1000/(SICI)1097-4571:x<5>"), ("dc.identifier.isbn",
                                                                                 "978-952-337-368-6"),
                         ("dc.description.abstract",
                          "Filler words. " * 40 + "A PowerPoint on e-learning. " + "More. " * 60)]:
        site.make("add_value", "markup", field, value)
    site.make("add_value", "unspaced", "dc.description.abstract",
              "ภาษาไทยไม่มีช่องว่าง about zebras, zebras, zebras")
    site.make("add_value", "darwin", "person.email", "beagle-mail@example.org")
    site.make("add_value", "cutter", "dc.date.issued", "1066")
    server = site.serve()
    eventually(lambda: has_listener(site) and is_indexed(site) and found(server, "zebras"))
    return server


@pytest.mark.parametrize("query, expected", [
    ("WALDEN", {"Walden"}),
    ("miserables", {"Les Misérables"}),
    ("bronte", {"Jane Eyre"}),
    ("philosophiae", {"Philosophiæ Naturalis Principia Mathematica"}),
    ("война", {"Война и мир"}),
    ("hunting whales", {"Moby-Dick; or, The Whale"}),
    ("the whale of ahab", {"Moby-Dick; or, The Whale"}),
    ('"white whale"', {"Moby-Dick; or, The Whale"}),
    ('"whale white"', set()),
    ('"ahab whale"', set()),
    ('"ahab whale"~3', {"Moby-Dick; or, The Whale"}),
    ('"origin of species"', {"On the Origin of Species"}),
    ('"william coleridge"', set()),
    ("walden OR hamlet", {"Walden", "Hamlet"}),
    ("walden AND hamlet", set()),
    ("author:newton NOT prisms", {"Philosophiæ Naturalis Principia Mathematica"}),
    ("+newton -dc.title:principia", {"Opticks"}),
    ("(walden OR hamlet OR emma) AND dc.date.issued:[1800 TO 1850]", {"Emma"}),
    ("dc.title:(walden OR prisms)", {"Walden"}),
    ("dc.date.issued:{1603 TO 1665}", {"Sidereus Nuncius"}),
    ("dc.title:[ham TO hamz]", {"Hamlet"}),
    ("dc.language.iso:no", {"Et dukkehjem"}),
    ("dc.identifier.isbn:*", {MARKUP}),
    ("digital*", {MARKUP}),
    ("dc.title:digit*", {MARKUP}),
    ("w?lden", {"Walden"}),
    ("*ukkehjem", {"Et dukkehjem"}),
    ("中文", {"图书馆的中文标题"}),
    ("文中", set()),
    ("ไทย", {"图书馆的中文标题"}),
    ("9789523373686", {MARKUP}),
    ("powerpoint elearning point", {MARKUP}),
    ("https://doi.org/10.1000/(SICI)1097-4571:x<5>", {MARKUP}),
    ("ishmael", {"Moby-Dick; or, The Whale"}),
    ("chapters.csv", {"On the Origin of Species"}),
    ("author:darwin", {"On the Origin of Species", "On the Tendency of Species to form Varieties"}),
    (f"search.resourceid:{uid('walden')}", {"Walden"}),
    ("search.resourcetype:Collection AND dc.title:novels", {"Novels"}),
])
def test_a_query_finds(server, query, expected):
    assert set(found(server, query)) == expected


@pytest.mark.parametrize("title", AWKWARD_TITLES)
def test_a_pasted_title_comes_first(server, title):
    assert found(server, title)[0] == title


def test_a_pasted_address_finds_its_item(server, module_site):
    handle = module_site.handle("emma")
    for pasted in handle, f"https://hdl.handle.net/{handle}", f"https://example.org/items/{uid('emma')}":
        assert found(server, pasted)[0] == "Emma"


def test_a_title_outranks_many_mentions(server):
    assert found(server, "zebras") == [MARKUP, "图书馆的中文标题"]


def test_highlights_are_escaped_and_cut(server):
    marked = hits(search(server, "zebra elearning"))[0]["hitHighlights"]
    assert marked["dc.title"] == ["Digital &lt;b&gt;<em>zebras</em>&lt;/b&gt; &amp; &#x27;quaggas&#x27;"]
    (passage,) = marked["dc.description.abstract"]
    assert "on <em>e-learning</em>. More." in passage and 200 < len(passage) < 270


@pytest.mark.parametrize("query, title, readers", [
    ("recondite", "The Time Machine", {"admin", "coladmin"}),
    ("machiavelli", "Il Principe", {"admin", "staff"}),
    ("beagle-mail", "Darwin, Charles", {"admin"}),
    ("person.email:*", "Darwin, Charles", {"admin"}),
    ("vampire", "Dracula", set()),
    ("balloon", "Cinq semaines en ballon", set()),
    ("persuasion", "Persuasion", set()),
])
def test_only_its_readers_find_it(server, query, title, readers):
    for user in None, "staff", "coladmin", "admin":
        answer = search(server.client(user), query)
        assert (names(answer), total(answer)) == (([title], 1) if user in readers else ([], 0)), user


def test_administrators_have_a_view_of_what_is_hidden(server):
    for user, expected in (None, 0), ("comadmin", 1), ("coladmin", 2), ("admin", 2):
        assert total(search(server.client(user), "vampire OR balloon",
                            configuration="administrativeView")) == expected


def test_my_dspace_has_what_the_caller_submitted(server):
    admin = server.client("admin")
    assert found(admin, "walden", configuration="workspace") == ["Walden"]
    for client, name in (admin, "workflow"), (server, "workspace"), (server.client("staff"), "workspace"):
        assert total(search(client, configuration=name)) == 0


def test_counts_and_bounds_span_what_the_caller_may_see(server):
    for client, least, authors in (server, "1603", 0), (server.client("staff"), "1066", 1):
        dates = facet(search(client), "dateIssued")
        assert (dates["minValue"], dates["maxValue"]) == (least, "1914")
        assert facet_counts(client, "author").get("Machiavelli, Niccolò", 0) == authors
        assert entries(client, "author").get("Machiavelli, Niccolò", 0) == authors


@pytest.mark.parametrize("parameters, expected", [
    ({"f_author": "Austen, Jane,equals"}, {"Emma", "Pride and Prejudice"}),
    ({"f_author": "Austen, Jane,equals", "f_title": "pride,notcontains"}, {"Emma"}),
    ({"f_author": "austen*,query", "f_dateIssued": "-1815,query"}, {"Pride and Prejudice"}),
    ({"f_author": "isaac-newton,authority", "f_title": "Opticks,notequals"},
     {"Philosophiæ Naturalis Principia Mathematica"}),
    ({"f_author": "isaac-newton,notauthority", "query": "newton"}, set()),
    ({"f_subject": "Biology::Heredity,equals"}, {"Versuche über Pflanzen-Hybriden"}),
    ({"f_dateIssued": "[* TO 1610],equals"}, {"Hamlet", "Sidereus Nuncius"}),
    ({"f_access_status": "embargo,equals"}, {"The Time Machine"}),
    ({"f_isAuthorOfPublication": f"{uid('curie')},equals"}, {"Recherches sur les substances radioactives"}),
    ({"scope": uid("philosophy"), "query": "creature"}, {"Frankenstein; or, The Modern Prometheus"}),
    ({"scope": uid("sciences"), "query": "opticks OR emma"}, {"Opticks"}),
])
def test_filters_and_scopes_narrow(server, parameters, expected):
    assert set(found(server, **parameters)) == expected


def test_following_a_facet_value_gives_its_count(server):
    answer = search(server, 'zebras OR "natural selection" OR a&b+c% OR newton', size=2)
    assert counts(facet(answer, "author"))["Plus+Minus & Sons, 100% Ø."] == 1
    for each in answer["_embedded"]["facets"]:
        assert counts(each).items() <= counts(follow(server, each["_links"]["self"])).items()
        for value in each["_embedded"]["values"]:
            assert total(follow(server, value["_links"]["search"])) == value["count"], value
    assert total(follow(server, answer["_embedded"]["searchResult"]["_links"]["next"])) == total(answer)


def test_a_facets_links_keep_its_configuration(server):
    admin = server.client("admin")
    values = admin.json("discover/facets/withdrawn?configuration=administrativeView")["_embedded"]["values"]
    assert [total(follow(admin, value["_links"]["search"])) for value in values] == [values[0]["count"], 1]


def test_a_facet_prefix_matches_the_start_of_any_word(server):
    assert facet_counts(server, "author", prefix="Woll") == {"Shelley, Mary Wollstonecraft": 1,
                                                             "Wollstonecraft, Mary": 1}
    assert facet_counts(server, "author", prefix="ollst") == {}


def test_sorting_ignores_case_and_accents(server):
    assert found(server, "emma OR faust OR dukkehjem", sort="dc.title,DESC") == ["Faust. Eine Tragödie",
                                                                                 "Et dukkehjem", "Emma"]
    assert found(server, "emma OR faust OR hamlet",
                 sort="dc.date.issued,ASC") == ["Hamlet", "Faust. Eine Tragödie", "Emma"]


@pytest.mark.parametrize("parameters", [{}, {"query": "english OR fiction"}, {"sort": "dc.title,DESC"},
                                        {"sort": "dc.date.issued,ASC"}])
def test_a_cursor_walks_the_whole_result(server, parameters):
    answer = search(server, **parameters, cursor="*", size=7, facets="none")
    walked = names(answer)
    while "next" in answer["_embedded"]["searchResult"]["_links"]:
        answer = follow(server, answer["_embedded"]["searchResult"]["_links"]["next"])
        assert "facets" not in answer["_embedded"]
        walked += names(answer)
    whole = found(server, **parameters)
    assert len(whole) > 7 and (walked == whole if "sort" in parameters else sorted(walked) == sorted(whole))


def test_browse_lists(server):
    def browsed(name, **parameters):
        return [item["name"] for item in server.get(f"discover/browses/{name}/items",
                                                    parameters).json["_embedded"]["items"]]
    assert [each["id"] for each in server.json("discover/browses")["_embedded"]["browses"]] == [
        "dateissued", "author", "title", "subject", "subjects"]
    assert list(entries(server, "author", startsWith="Wô", sort="default,DESC")) == ["Wordsworth, William",
                                                                                     "Wollstonecraft, Mary"]
    assert browsed("title", startsWith="les mise") == ["Les Misérables"]
    assert browsed("dateissued", startsWith="1903") == [
        "Recherches sur les substances radioactives", "こころ"]
    assert browsed("dateissued", startsWith="1610", sort="default,DESC") == ["Sidereus Nuncius", "Hamlet"]
    by_fields = "discover/browses/search/byFields?fields=dc.type"
    assert server.json(f"{by_fields},dc.contributor.author")["id"] == "author"
    assert server.get(by_fields).status == 204
    for entry in server.json("discover/browses/author/entries?size=100")["_embedded"]["entries"]:
        assert follow(server, entry["_links"]["items"])["page"]["totalElements"] == entry["count"], entry


@pytest.mark.parametrize("path, status, cause", [
    (f"search/objects?scope={uid('nothing')}", 404, "scope"),
    ("browses/title/items?scope=x", 404, "scope"),
    ("facets?scope=x", 404, "scope"),
    ("search/objects?dsoType=x", 400, "dsoType"),
    ("search/objects?dsoType=workspaceitem", 501, "workspaceitem"),
    ("search/objects?f.x=y,equals", 400, "no filter"),
    ("search/objects?f.author=y", 422, "notequals"),
    ("search/objects?f.dateIssued=[x+TO+y],equals", 400, "not a date"),
    ("search/objects?sort=x,ASC", 422, "sorted"),
    ("search/objects?cursor=zz", 400, "cursor"),
    ("search/objects?facets=some", 400, "none"),
    ("search/objects?query=" + "x+" * 500, 400, "limit"),
    ("search/objects?query=" + "x*+" * 30, 400, "limit"),
    ("facets/x", 400, "no facet"),
    ("browses/x", 404, "no browse list"),
    ("browses/title/entries", 400, "no entries"),
    ("browses/author/items", 400, "filterValue"),
], ids=lambda value: str(value)[:45])
def test_a_wrong_request_names_its_cause(server, path, status, cause):
    answer = server.get(f"discover/{path}")
    assert answer.status == status and cause in answer.json["message"]


def test_a_site_has_its_own_configuration(site):
    file = site.dir / "config/spring/api/discovery.xml"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"""<beans>
      <bean class="x.DiscoveryConfigurationService"><property name="map"><map>
        <entry key="default" value-ref="all"/><entry key="{site.handle('sciences')}" value-ref="papers"/>
        <entry key="tasks"><bean><property name="defaultFilterQueries">
          <list><value>taskfor:nobody</value></list></property></bean></entry>
      </map></property></bean>
      <bean id="all"><property name="sidebarFacets"><list><ref bean="language"/></list></property></bean>
      <bean id="papers" parent="all">
        <property name="defaultFilterQueries"><list><value>dc.type:Article</value></list></property></bean>
      <bean id="language"><property name="indexFieldName" value="language"/>
        <property name="sortOrderSidebar" value="VALUE"/>
        <property name="metadataFields">
          <list><value>dc.language.iso</value><value>dc.rights</value></list></property>
      </bean></beans>""", encoding="utf-16")
    server = site.serve({"webui.browse.index.1": "kind:metadata:dc.type:text:desc",
                         "metadata.hide.dc.type": "false",
                         "metadata.hide.dc.rights": "true"})
    assert list(facet_counts(server, "language")) == ["de", "en", "fr", "ja", "la", "no", "ru"]
    assert facet_counts(server, "language", scope=uid("biology")) == {"de": 1, "en": 1}
    assert list(entries(server, "kind")) == ["Thesis", "Book", "Article"]
    assert found(server, "public domain") == []
    refusal = server.get("discover/search/objects?configuration=tasks")
    assert refusal.status == 501 and "taskfor" in refusal.json["message"]
    assert "taskfor" in site.run("check", check=False).stdout

    server.stop()
    file.write_text("<beans><bean></beans>")
    refusal = site.serve(wait=False).wait_until_listening().get("discover/search/objects")
    assert refusal.status == 503 and "discovery.xml" in refusal.json["message"]
