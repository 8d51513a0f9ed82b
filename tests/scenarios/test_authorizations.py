"""People, groups, policies, features and public settings, as each kind of user sees them."""
import pytest

from harness import uid

USERS = [None, "reader", "staff", "submitter", "coladmin", "comadmin", "admin"]
SEARCH = "authz/authorizations/search/object"


@pytest.fixture(scope="module")
def clients(server):
    return {user: server.client(user) for user in USERS}


def listed(client, path, params=None):
    page = client.json(path, {"size": 100, **(params or {})})
    found = next(iter(page.get("_embedded", {}).values()), [])
    assert page["page"]["totalElements"] == len(found)
    return found


def features_on(client, path, **params):
    found = listed(client, SEARCH, {"uri": f"{client.url}/api/{path}", "embed": "feature", **params})
    return [authorization["_embedded"]["feature"]["id"] for authorization in found]


@pytest.mark.parametrize("path, allowed", [
    (f"eperson/epersons/{uid('staff')}", "staff coladmin comadmin admin"),
    (f"eperson/epersons/{uid('staff')}/groups", "staff coladmin comadmin admin"),
    ("eperson/epersons", "admin"),
    ("eperson/epersons/search/byMetadata?query=a", "coladmin comadmin admin"),
    (f"eperson/groups/{uid('Members')}", "reader staff coladmin comadmin admin"),
    ("eperson/groups", "admin"),
    (f"eperson/groups/search/isNotMemberOf?query=&group={uid('Staff')}", "coladmin comadmin admin"),
    (f"authz/resourcepolicies/search/resource?uuid={uid('frankenstein')}", "coladmin admin"),
    (f"authz/resourcepolicies/search/resource?uuid={uid('origin/ORIGINAL')}", "comadmin admin"),
    (f"authz/resourcepolicies/search/eperson?uuid={uid('submitter')}", "submitter coladmin comadmin admin"),
    (f"authz/resourcepolicies/search/group?uuid={uid('Staff')}", "staff coladmin comadmin admin"),
    ("authz/features", "admin"),
    (f"core/items/{uid('persuasion')}", "submitter coladmin admin"),
])
def test_who_may_read(clients, path, allowed):
    assert {user: client.get(path).status for user, client in clients.items()} == {
        user: 401 if not user else 200 if user in allowed.split() else 403 for user in USERS}


def test_a_member_sees_no_other_member(clients):
    path = f"eperson/groups/{uid('Members')}/epersons"
    assert [person["email"] for person in listed(clients["reader"], path)] == ["reader@example.org"]
    assert listed(clients["staff"], path) == []
    by_email = "eperson/epersons/search/byEmail?email=Reader@example.org"
    assert [clients[user].get(by_email).status for user in (None, "staff", "reader")] == [204, 204, 200]


@pytest.mark.parametrize("path, query, expected", [
    ("epersons/search/byMetadata", "COLADMIN@", ["coladmin"]),
    ("epersons/search/byMetadata", uid("staff"), ["staff"]),
    ("epersons/search/byMetadata", "%", []),
    (f"epersons/search/isNotMemberOf?group={uid('Librarians')}", "staff@", []),
    (f"epersons/search/isNotMemberOf?group={uid('Staff')}", "staff@", ["staff"]),
    ("groups/search/byMetadata", " libRARians ", ["Librarians"]),
    (f"groups/search/isNotMemberOf?group={uid('Staff')}", "Librarians", []),
    (f"groups/search/isNotMemberOf?group={uid('Members')}", "Librarians", ["Librarians"]),
])
def test_searching_accounts(clients, path, query, expected):
    found = listed(clients["admin"], f"eperson/{path}", {"query": query})
    assert [each["id"] for each in found] == [uid(key) for key in expected]


def test_a_role_leads_to_its_object_and_a_policy_to_its_parts(clients):
    admin = clients["admin"]
    for path in f"core/collections/{uid('novels')}", f"core/communities/{uid('sciences')}":
        group = admin.json(path + "/adminGroup")
        assert admin.json(group["_links"]["object"]["href"])["_links"]["self"]["href"].endswith(path)
    assert admin.get(f"eperson/groups/{uid('Staff')}/object").status == 204
    [policy] = listed(admin, "authz/resourcepolicies/search/resource",
                      {"uuid": uid("prince"), "action": "READ"})
    assert {rel: part and part["id"] for rel, part in policy["_embedded"].items()} == {
        "eperson": None, "group": uid("Staff"), "resource": uid("prince")}
    own_link = policy["_links"]["self"]["href"]
    assert [clients[user].get(own_link).status for user in (None, "reader", "staff")] == [401, 403, 200]


@pytest.mark.parametrize("kind, key, feature, holders", [
    ("core/items", "walden", "canSeeVersions", "anyone"),
    ("core/items", "frankenstein", "canEditMetadata", "coladmin admin"),
    ("core/items", "frankenstein", "canDelete", "coladmin admin"),
    ("core/items", "origin", "withdrawItem", "comadmin admin"),
    ("core/items", "origin", "reinstateItem", ""),
    ("core/items", "origin", "canManageMappings", "comadmin admin"),
    ("core/items", "frankenstein", "canManageMappings", "admin"),
    ("core/items", "persuasion", "canEditMetadata", ""),
    ("core/items", "persuasion", "canEditItem", "submitter coladmin admin"),
    ("core/bundles", "origin/ORIGINAL", "canCreateBitstream", "comadmin admin"),
    ("core/collections", "novels", "canSubmit", "submitter coladmin admin"),
    ("core/collections", "novels", "canDelete", "admin"),
    ("core/collections", "biology", "canDelete", "comadmin admin"),
    ("core/collections", "staff-shelf", "canSubscribeDso", "staff admin"),
    ("core/communities", "natural-sciences", "canCreateCollections", "comadmin admin"),
    ("core/sites", "site", "isCollectionAdmin", "coladmin comadmin admin"),
    ("core/sites", "site", "isCommunityAdmin", "comadmin admin"),
    ("core/sites", "site", "canSubmit", "submitter coladmin comadmin admin"),
    ("core/sites", "site", "canEditItem", "coladmin comadmin admin"),
    ("eperson/groups", f"COLLECTION_{uid('novels')}_SUBMIT", "canManageGroup", "coladmin admin"),
    ("eperson/groups", "Staff", "canManageGroup", "admin"),
])
def test_who_has_a_feature(clients, shared_site, kind, key, feature, holders):
    path = f"{kind}/{shared_site.id(key)}"
    found = [user for user in USERS if features_on(clients[user], path, feature=feature) == [feature]]
    assert found == (USERS if holders == "anyone" else holders.split())


@pytest.mark.parametrize("user", [None, "coladmin", "admin"])
def test_asking_for_all_features_equals_asking_for_each(clients, shared_site, user):
    version = shared_site.value("select min(versionitem_id) from versionitem")
    draft = shared_site.value("select min(workspace_item_id) from workspaceitem")
    for kind, path in {"core.site": f"core/sites/{shared_site.id('site')}",
                       "core.community": f"core/communities/{uid('literature')}",
                       "core.collection": f"core/collections/{uid('novels')}",
                       "core.item": f"core/items/{uid('time-machine')}",
                       "core.bundle": f"core/bundles/{uid('time-machine/ORIGINAL')}",
                       "core.bitstream": f"core/bitstreams/{uid('literature/logo.jpg')}",
                       "versioning.version": f"versioning/versions/{version}",
                       "submission.workspaceitem": f"submission/workspaceitems/{draft}",
                       "eperson.eperson": f"eperson/epersons/{uid('reader')}",
                       "eperson.group": f"eperson/groups/{uid('Staff')}"}.items():
        names = [each["id"]
                 for each in listed(clients["admin"], "authz/features/search/resourcetype", {"type": kind})]
        singly = [name for name in names if features_on(clients[user], path, feature=name)]
        assert names and (singly or user != "admin")
        assert features_on(clients[user], path) == singly
        assert features_on(clients[user], path, feature=names[::-1] + names + ["unknown"]) == singly[::-1]


def test_asking_about_another_person(clients):
    query = {"uri": f"{clients[None].url}/api/core/collections/{uid('novels')}", "feature": "canSubmit"}
    about_submitter = {**query, "eperson": uid("submitter")}
    assert [clients[user].get(SEARCH, about_submitter).status for user in (None, "coladmin")] == [401, 403]
    assert listed(clients["admin"], SEARCH, {**query, "eperson": uid("reader")}) == []
    [found] = listed(clients["admin"], SEARCH, about_submitter)
    assert found["id"] == f"{uid('submitter')}_canSubmit_core.collection_{uid('novels')}"
    href = found["_links"]["self"]["href"]
    assert [clients[user].get(href).status for user in (None, "reader", "submitter", "admin")] == [401, 403,
                                                                                                   200, 200]
    parts = clients["submitter"].json(href, {"embed": "eperson,object"})["_embedded"]
    assert (parts["eperson"]["id"], parts["object"]["id"]) == (uid("submitter"), uid("novels"))
    for missing in [href.replace(uid("submitter"), uid("reader")), href.replace(uid("submitter") + "_", ""),
                    href + "x", "authz/authorizations/a_b"]:
        assert clients["admin"].get(missing).status == 404


def test_asking_about_several_objects(clients):
    keys = ["origin", "frankenstein", "nothing", "dracula", "frankenstein"]
    found = listed(clients["coladmin"], SEARCH + "s",
                   {"uuid": [uid(key) for key in keys], "type": "core.item",
                    "feature": ["canMove", "canDelete"]})
    assert [each["id"].split("_")[1::2] for each in found] == [
        [feature, uid(key)] for key in ("frankenstein", "dracula") for feature in ("canMove", "canDelete")]


def test_a_bad_question_is_named(server):
    for uri in ["", "nonsense", f"http://other.example/server/api/core/items/{uid('walden')}",
                f"{server.url}/api/core/items/1", f"{server.url}/api/core/things/{uid('walden')}"]:
        answer = server.get(SEARCH, {"uri": uri})
        assert answer.status == 400 and "uri" in answer.json["message"]
    assert server.get(SEARCH + "s", {"uuid": uid("walden"), "type": "thing"}).status == 400
    assert server.get(SEARCH + "s", {"uuid": "1", "type": "core.item"}).status == 400


def test_settings_take_powers_from_administrators(site):
    off = ["collection-admin." + task for task in
           ("item.withdraw", "item.delete", "policies", "submitters", "workflows", "admin-group")]
    server = site.serve({**{f"core.authorization.{key}": "false" for key in off},
                         "request.item.type": "logged"})
    asked = ["withdrawItem", "canDelete", "canEditMetadata"]
    coladmin = server.client("coladmin")
    assert features_on(coladmin, f"core/items/{uid('frankenstein')}", feature=asked) == ["canEditMetadata"]
    assert features_on(server.client("comadmin"), f"core/items/{uid('origin')}", feature=asked) == asked
    assert coladmin.get(f"eperson/epersons/{uid('staff')}").status == 403
    embargoed = f"core/items/{uid('time-machine')}"
    assert [bool(features_on(client, embargoed, feature="canRequestACopy"))
            for client in (server, server.client("reader"), coladmin)] == [False, True, False]


def test_only_exposed_settings_are_public(clients):
    assert clients[None].json("config/properties/handle.canonical.prefix")["values"] == [
        "http://localhost:4000/handle/"]
    for key in ["db.password", "rest.properties.exposed", "google.analytics.key"]:
        assert clients["admin"].get(f"config/properties/{key}").status == 404


def test_a_right_elsewhere_changes_no_feature_of_a_reader(site):
    """PostgreSQL is asked about all features only for those who hold some right, so the two must agree."""
    server = site.serve({"versioning.submitterCanCreateNewVersion": "true", "request.item.type": "all",
                         "feedback.recipient": "desk@example.org", "qaevents.enabled": "true",
                         **{f"usage-statistics.authorization.admin.{kind}": "false"
                            for kind in ("usage", "search", "workflow")}})
    reader = server.client("reader")
    site.sql("update item set submitter_id = demo.id('reader')")
    paths = [f"core/sites/{site.id('site')}", f"core/communities/{uid('library')}",
             f"core/collections/{uid('novels')}", f"core/bundles/{uid('origin/ORIGINAL')}",
             f"eperson/epersons/{uid('reader')}", f"eperson/groups/{uid('Members')}", "versioning/versions/1",
             *(f"core/items/{item}" for item, in site.sql("select uuid from item")),
             *(f"core/bitstreams/{file}" for file, in site.sql("select uuid from bitstream"))]
    before = {path: features_on(reader, path) for path in paths}
    assert {"canCreateVersion", "canDownload", "canRequestACopy"} <= set(sum(before.values(), []))
    site.make("allow", "physics", "WORKFLOW_ABORT", "reader")
    assert {path: features_on(reader, path) for path in paths} == before
