"""Writes to people, groups and policies over the API."""
import pytest
from harness import uid
from writing import assert_whole, described, expect, id_of, link, new_item, operation

CUTTER = f"core/items/{uid('cutter')}"
STAFF = f"eperson/groups/{uid('Staff')}"


@pytest.fixture(scope="module")
def live(module_site):
    yield module_site.serve()
    assert_whole(module_site)


@pytest.fixture(scope="module")
def admin(live):
    return live.client("admin")


def new_person(live, admin, name):
    """The path of a new person, and a client that is logged in as them."""
    body = {
        "email": f"{name}@example.org",
        "canLogIn": True,
        "password": "reading-room",
        **described(eperson_firstname=name),
    }
    return "eperson/epersons/" + expect(201, admin.post("eperson/epersons", json=body))["id"], live.client(
        name
    )


def new_group(admin, name):
    return "eperson/groups/" + expect(201, admin.post("eperson/groups", json={"name": name}))["id"]


def change_password(client, person, new, current=None):
    value = {"new_password": new, "current_password": current}
    return client.patch(person, json=[operation("add", "/password", value)])


def test_people_change_only_what_is_theirs(live, admin):
    person, client = new_person(live, admin, "newcomer")
    expect(422, admin.post("eperson/epersons", json={"email": "NewComer@example.org"}))
    expect(403, client.post("eperson/epersons", json={"email": "friend@example.org"}))
    agree = [operation("add", "/metadata/dspace.agreements.end-user", [{"value": "true"}])]
    expect(200, client.patch(person, json=agree))
    expect(403, live.client("reader").patch(person, json=agree))
    expect(403, client.patch(person, json=[operation("replace", "/email", "other@example.org")]))
    expect(403, change_password(client, person, "a-new-password"))
    expect(403, change_password(client, person, "a-new-password", "wrong"))
    expect(403, change_password(live.client("comadmin"), person, "a-new-password"))
    expect(200, change_password(client, person, "a-new-password", "reading-room"))
    client = live.client().login("newcomer@example.org", "a-new-password")

    expect(200, change_password(admin, person, "a-reset-password"))
    assert client.get(person).status == 401
    client = live.client().login("newcomer@example.org", "a-reset-password")
    assert not expect(200, admin.patch(person, json=[operation("replace", "/canLogin", False)]))["canLogIn"]
    assert client.get(person).status == 401


def test_deleting_a_person_keeps_their_items(module_site, admin):
    expect(204, admin.delete(f"eperson/epersons/{uid('submitter')}"))
    assert admin.get(f"core/items/{uid('persuasion')}").status == 404
    assert admin.get(f"core/items/{uid('walden')}").status == 200
    expect(422, admin.delete(f"eperson/epersons/{module_site.id('admin')}"))


def test_nested_groups_give_and_take_access_at_once(module_site, live, admin):
    person, client = new_person(live, admin, "guest")
    outer, inner = new_group(admin, "Outer"), new_group(admin, "Inner")
    expect(422, admin.post("eperson/groups", json={"name": "Outer"}))
    expect(403, link(client, "POST", f"{STAFF}/epersons", person))
    expect(204, link(admin, "POST", f"{inner}/epersons", person))
    expect(204, link(admin, "POST", f"{outer}/subgroups", inner))
    assert client.get(CUTTER).status == 403
    expect(204, link(admin, "POST", f"{STAFF}/subgroups", outer))
    assert client.get(CUTTER).status == 200
    for circle in (STAFF, inner):
        expect(422, link(admin, "POST", f"{inner}/subgroups", circle))
    expect(204, admin.delete(f"{outer}/subgroups/{id_of(inner)}"))
    assert client.get(CUTTER).status == 403
    expect(204, link(admin, "POST", f"{outer}/subgroups", inner))
    assert expect(200, admin.patch(outer, json=[operation("replace", "/name", "Middle")]))["name"] == "Middle"
    expect(204, admin.delete(outer))
    assert client.get(CUTTER).status == 403
    assert module_site.sql("select from group2groupcache where child_id = %s", id_of(inner)) == []


def test_the_site_keeps_its_administrators(module_site, admin):
    group = f"eperson/groups/{module_site.id('Administrator')}"
    expect(422, admin.delete(group))
    expect(422, admin.patch(group, json=[operation("replace", "/name", "Other")]))
    expect(422, admin.delete(f"{group}/epersons/{module_site.id('admin')}"))


def test_the_groups_of_roles(live, admin):
    person, client = new_person(live, admin, "keeper")
    shelf = f"core/collections/{uid('poetry')}"
    keepers = expect(201, admin.post(f"{shelf}/adminGroup", json={}))
    assert keepers["name"] == f"COLLECTION_{uid('poetry')}_ADMIN"
    expect(422, admin.post(f"{shelf}/adminGroup", json={}))
    expect(422, admin.delete(f"eperson/groups/{keepers['id']}"))
    expect(204, link(admin, "POST", f"eperson/groups/{keepers['id']}/epersons", person))

    readers = expect(201, client.post(f"{shelf}/itemReadGroup", json={}))
    expect(204, link(client, "POST", f"eperson/groups/{readers['id']}/subgroups", STAFF))
    item = new_item(admin, uid("poetry"))
    assert (live.get(item).status, live.client("staff").get(item).status) == (401, 200)
    expect(204, client.delete(f"{shelf}/itemReadGroup"))
    assert live.get(item).status == 401
    expect(204, client.delete(item))
    assert live.get(new_item(admin, uid("poetry"))).status == 200
    expect(403, client.delete(f"{shelf}/adminGroup"))
    expect(204, admin.delete(f"{shelf}/adminGroup"))
    expect(403, client.patch(shelf, json=[]))


def test_policies(live, admin):
    person, client = new_person(live, admin, "visitor")
    given = {"resource": uid("cutter"), "eperson": id_of(person)}
    body = {"action": "READ", "policyType": "TYPE_CUSTOM", "startDate": "2001-02-03T00:00:00Z"}
    expect(403, client.post("authz/resourcepolicies", given, json=body))
    expect(403, live.client("coladmin").post("authz/resourcepolicies", given, json=body))
    for wrong in (
        {"action": "FLY"},
        {"endDate": "3.2.2030"},
        {"endDate": "2030-02-30"},
        {"endDate": "2000-01-01"},
    ):
        expect(400, admin.post("authz/resourcepolicies", given, json={**body, **wrong}))
    made = expect(201, admin.post("authz/resourcepolicies", given, json=body))
    assert (made["action"], made["startDate"]) == ("READ", "2001-02-03")
    policy = f"authz/resourcepolicies/{made['id']}"
    assert client.get(CUTTER).status == 200
    expect(403, client.patch(policy, json=[operation("replace", "/action", "ADMIN")]))
    expect(200, admin.patch(policy, json=[operation("add", "/endDate", "2002-01-01")]))
    assert client.get(CUTTER).status == 403
    expect(200, admin.patch(policy, json=[operation("remove", "/endDate")]))
    expect(422, link(admin, "PUT", f"{policy}/group", STAFF))
    expect(204, link(admin, "PUT", f"{policy}/eperson", f"eperson/epersons/{uid('reader')}"))
    assert (client.get(CUTTER).status, live.client("reader").get(CUTTER).status) == (403, 200)
    expect(204, admin.delete(policy))
    assert live.client("reader").get(CUTTER).status == 403
