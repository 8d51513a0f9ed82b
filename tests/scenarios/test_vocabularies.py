"""Controlled vocabularies: value pairs, trees, the authority, and who may use them."""
import pytest

from harness import eventually, uid

LIST = "submission/vocabularies"
DETAILS = "submission/vocabularyEntryDetails"
FOR_FIELD = f"{LIST}/search/byMetadataAndCollection"
AUTHORS = "SolrAuthorAuthority"
AUTHOR = "dc.contributor.author"

TRICKY = """<node id="top" label="Tricky"><isComposedBy>
  <node id="a/b: c" label="Ελληνικά"><hasNote>Greek</hasNote><isComposedBy>
    <node id="twice" label="First"/><node id="twice" label="Second" selectable="false"/><node label="No id"/>
  </isComposedBy></node>
</isComposedBy></node>"""


def entries(client, name, **parameters):
    return client.json(f"{LIST}/{name}/entries", parameters)["_embedded"]["entries"]


def values(client, name, **parameters):
    return [entry["value"] for entry in entries(client, name, **parameters)]


def listed(client):
    return {vocabulary["id"] for vocabulary in client.json(LIST)["_embedded"]["vocabularies"]}


@pytest.fixture(scope="module")
def reader(server):
    return server.client("reader")


@pytest.fixture(scope="module")
def changed(module_site):
    """A server whose site has more vocabularies, a broken one, more processes and more authority keys."""
    site = module_site
    config = site.dir / "config"
    (config / "controlled-vocabularies/tricky.xml").write_text(TRICKY, encoding="utf-16")
    (config / "controlled-vocabularies/broken.xml").write_text('<node id="a" label="a">\n\n<node></nod>')
    maps = "".join(f'<name-map {kind}-handle="{site.handle(key)}" submission-name="{process}"/>'
                   for kind, key, process in [("collection", "poetry", "Person"),
                                              ("community", "sciences", "Person"),
                                              ("collection", "mathematics", "traditional")])
    submission = config / "item-submission.xml"
    submission.write_text(submission.read_text().replace("</submission-map>", maps + "</submission-map>"))
    for item, name, key in [("walden", "Ωμέγα, Ödön", "omega"), ("origin", "Ωμέγα, Ödön", "omega"),
                            ("tendency", "Omega, O.", "omega"), ("prince", "Ωμέγα, Secret", "omega"),
                            ("cutter", "Hidden, Staff", "staff"), ("five-weeks", "Hidden, Gone", "gone"),
                            ("persuasion", "Hidden, Draft", "draft"),
                            ("dracula", "Hidden, Private", "private")]:
        site.make("add_value", item, AUTHOR, name, authority=key)
    site.make("add_value", "walden", "dc.description.provenance", "Hidden, Field", authority="field")
    return site.serve({"choices.plugin.dc.description.provenance": AUTHORS,
                       "choices.plugin.dspace.object.owner": "EPersonAuthority",
                       "carrel.vocabularies.rootlabel": "true",
                       "vocabulary.plugin.subjects.delimiter": '" > "',
                       "vocabulary.plugin.subjects.hierarchy.preloadLevel": 2,
                       "vocabulary.plugin.tricky.hierarchy.store": "false"})


def test_only_public_vocabularies_need_no_login(server):
    for path in [f"{LIST}/subjects", f"{LIST}/subjects/entries?filter=a", f"{DETAILS}/subjects:drama/parent",
                 f"{DETAILS}/search/top?vocabulary=subjects"]:
        assert server.get(path).status == 200, path
    for path in [LIST, f"{LIST}/common_types", f"{LIST}/common_types/entries", f"{LIST}/unknown",
                 f"{LIST}/{AUTHORS}/entries?filter=n", f"{DETAILS}/{AUTHORS}:isaac-newton",
                 f"{DETAILS}/{AUTHORS}:isaac-newton/children",
                 f"{DETAILS}/search/top?vocabulary=common_types",
                 f"{FOR_FIELD}?metadata=dc.subject&collection={uid('novels')}"]:
        assert server.get(path).status == 401, path


def test_a_public_vocabulary_costs_no_statement_even_with_a_login(reader):
    answer = reader.get(f"{LIST}/subjects/entries?filter=a")
    assert answer.status == 200 and '"0 statements"' in answer.headers["Server-Timing"]


def test_value_pairs_scroll_filter_and_embed(reader):
    everything = values(reader, "common_iso_languages")
    assert values(reader, "common_iso_languages", size=1, page=1) == everything[1:2]
    assert values(reader, "common_iso_languages", exact="false") == everything
    assert values(reader, "common_iso_languages", filter="NGLIS") == ["en"]
    assert values(reader, "common_iso_languages", filter="EN", exact="true") == ["en"]
    [english] = entries(reader, "common_iso_languages", entryID="en")
    assert english["display"] == "English"
    embedded = reader.json(f"{LIST}/common_iso_languages", {"embed": "entries"})["_embedded"]["entries"]
    assert [entry["value"] for entry in embedded["_embedded"]["entries"]] == everything


def test_a_tree_is_filtered_by_label_or_by_path(server):
    assert values(server, "subjects", filter="FICTION") == [
        "Literature::Fiction", "Literature::Fiction::Gothic fiction"]
    assert values(server, "subjects", filter="fiction::stor") == ["Literature::Fiction::Sea stories"]
    assert values(server, "subjects", filter="Literature::Fiction", exact="true") == ["Literature::Fiction"]
    assert values(server, "subjects", filter="Fict", exact="true") == []
    for typed in ["women's", "women’s"]:
        assert values(server, "subjects", filter=typed) == ["Society::Women's rights"]


def test_an_entry_leads_to_its_parent_and_children(server):
    [entry] = entries(server, "subjects", entryID="biology")
    assert entry["otherInformation"] == {"id": "biology", "parent": "Science", "hasChildren": "true"}
    href = entry["_links"]["vocabularyEntryDetail"]["href"]
    detail = server.json(href, {"embed": "parent/parent,children"})
    assert detail["_embedded"]["parent"]["id"] == "subjects:science"
    assert detail["_embedded"]["parent"]["_embedded"] == {"parent": None}
    children = detail["_embedded"]["children"]["_embedded"]["children"]
    assert [child["display"] for child in children] == ["Evolution", "Heredity"]
    top = server.json(f"{DETAILS}/search/top", {"vocabulary": "subjects", "size": 2, "page": 1})
    assert [node["display"] for node in top["_embedded"]["vocabularyEntryDetails"]] == ["Society"]
    assert top["page"]["totalElements"] == 3


@pytest.mark.parametrize("path, status", [
    (f"{LIST}/unknown", 404), (f"{LIST}/..%2Fsubmission-forms", 404), (f"{LIST}/subjects/entries", 422),
    (f"{LIST}/subjects/entries?filter=a&entryID=b", 400), (f"{LIST}/subjects/entries?exact=false", 400),
    (f"{LIST}/subjects/entries?filter=a&exact=maybe", 400), (f"{LIST}/common_types/entries?exact=true", 400),
    (f"{LIST}/{AUTHORS}/entries?filter=%25_%5C%22&page=2147483647&size=1000", 200),
    (f"{DETAILS}/subjects", 404), (f"{DETAILS}/subjects:", 404), (f"{DETAILS}/subjects:subjects", 404),
    (f"{DETAILS}/subjects:%01999", 404), (f"{DETAILS}/subjects:science/parent", 204),
    (f"{DETAILS}/search/top", 400), (f"{DETAILS}/search/top?vocabulary=common_types", 404),
    (f"{FOR_FIELD}?metadata=dc&collection={uid('novels')}", 400),
    (f"{FOR_FIELD}?metadata=dc.no.such&collection={uid('novels')}", 422),
    (f"{FOR_FIELD}?metadata=dc.type&collection={uid('walden')}", 422)])
def test_statuses(reader, path, status):
    assert reader.get(path).status == status


def test_a_field_has_the_vocabulary_of_its_collections_form(changed):
    reader = changed.client("reader")

    def vocabulary(field, collection):
        answer = reader.get(FOR_FIELD, {"metadata": field, "collection": uid(collection)})
        return None if answer.status == 204 else answer.json["id"]

    for by_default_or_handle in ["novels", "mathematics"]:
        assert vocabulary("dc.subject.classification", by_default_or_handle) == "subjects"
    for by_type_handle_or_community in ["people", "poetry", "biology"]:
        assert vocabulary("dc.subject.classification", by_type_handle_or_community) is None
        assert vocabulary("person.knowsLanguage", by_type_handle_or_community) == "common_iso_languages"
    assert vocabulary(AUTHOR, "people") == AUTHORS
    assert vocabulary("dspace.object.owner", "people") is None


def test_the_list_holds_what_is_used_and_a_broken_file_spoils_nothing(changed):
    reader = changed.client("reader")
    assert listed(reader) == {"subjects", "common_types", "common_iso_languages", AUTHORS}
    assert reader.json(f"{LIST}/tricky")["hierarchical"]
    answer = reader.get(f"{LIST}/broken")
    assert answer.status == 404 and "broken.xml" in answer.json["message"]
    changed.wait_for_log(r"broken\.xml, line 3: ")


def test_settings_shape_a_trees_values(changed):
    assert changed.json(f"{LIST}/subjects")["preloadLevel"] == 2
    path = "Subjects > Science > Physics"
    assert values(changed, "subjects", filter="physics") == [path]
    assert values(changed, "subjects", filter=path, exact="true") == [path]
    assert values(changed.client("reader"), "tricky", filter="first") == ["First"]


def test_odd_and_repeated_ids_are_listed_as_they_are(changed):
    reader = changed.client("reader")
    [entry] = entries(reader, "tricky", filter="ΕΛΛΗΝΙΚΆ")
    detail = reader.json(entry["_links"]["vocabularyEntryDetail"]["href"])
    assert (detail["id"], detail["otherInformation"]["note"]) == ("tricky:a/b: c", "Greek")
    children = reader.json(detail["_links"]["children"]["href"])["_embedded"]["children"]
    assert [(child["id"], child["display"], child["selectable"]) for child in children] == [
        ("tricky:twice", "First", True), ("tricky:twice", "Second", False), ("tricky:", "No id", True)]


def test_the_authority_gives_keys_and_spellings(changed):
    reader = changed.client("reader")
    [newton] = entries(reader, AUTHORS, filter="isaac newt")
    assert (newton["authority"], newton["value"]) == ("isaac-newton", "Newton, Isaac")
    assert values(reader, AUTHORS, filter="ΩΜΈΓΑ ö") == ["Ωμέγα, Ödön"]
    for no_match in ["odon", "%", "n_wton", "!", "\\n"]:
        assert values(reader, AUTHORS, filter=no_match) == []
    assert values(reader, AUTHORS, filter="newton, isaac", exact="true") == ["Newton, Isaac"]
    assert values(reader, AUTHORS, filter="newton", exact="true") == []
    assert values(reader, AUTHORS, entryID="omega") == ["Ωμέγα, Ödön", "Omega, O."]
    assert reader.json(f"{DETAILS}/{AUTHORS}:omega")["display"] == "Ωμέγα, Ödön"


@pytest.mark.parametrize("user, keys", [
    ("reader", set()), ("submitter", set()), ("staff", {"staff"}), ("admin", {"staff", "private", "field"})])
def test_the_authority_shows_only_what_the_caller_may_read(changed, user, keys):
    client = changed.client(user)
    page = client.json(f"{LIST}/{AUTHORS}/entries", {"filter": "hidden"})
    assert {entry["authority"] for entry in page["_embedded"]["entries"]} == keys
    assert page["page"]["totalElements"] == len(keys)
    for key in ["staff", "gone", "draft", "private", "field"]:
        assert client.get(f"{DETAILS}/{AUTHORS}:{key}").status == (200 if key in keys else 404)
    assert ("Ωμέγα, Secret" in values(client, AUTHORS, entryID="omega")) == ("staff" in keys)


def test_the_authority_follows_a_change(changed, module_site):
    reader = changed.client("reader")
    assert values(reader, AUTHORS, filter="latecomer") == []
    module_site.make("add_value", "walden", AUTHOR, "Latecomer, A.", authority="late")
    eventually(lambda: values(reader, AUTHORS, filter="latecomer") == ["Latecomer, A."])
