// The routes of the worker type "auth" that write to people, groups and policies.
#include "auth/edit/edit.h"

#define PERSON "/api/eperson/epersons/:uuid"
#define GROUP "/api/eperson/groups/:uuid"
#define POLICY "/api/authz/resourcepolicies/:id"

static const carrel_parameter_t with_holder[] = {
    {"resource", CARREL_UUID}, {"eperson", CARREL_UUID}, {"group", CARREL_UUID}, {0}};

static const carrel_route_t routes[] = {
    WRITE_ROUTE("POST", "/api/eperson/epersons", edit_create_person, "Creates a person"),
    WRITE_ROUTE("PATCH", PERSON, edit_patch_person, "Patches the metadata, the password or the account"),
    WRITE_ROUTE("DELETE", PERSON, edit_delete_person, "Deletes the person, and keeps their items"),

    WRITE_ROUTE("POST", "/api/eperson/groups", edit_create_group, "Creates a group"),
    WRITE_ROUTE("PATCH", GROUP, edit_patch_group, "Patches its metadata or its /name"),
    WRITE_ROUTE("DELETE", GROUP, edit_delete_group, "Deletes it and its policies"),
    WRITE_ROUTE("POST", GROUP "/epersons", edit_add_members, "Adds members"),
    WRITE_ROUTE("DELETE", GROUP "/epersons/:member", edit_remove_member, "Removes a member"),
    WRITE_ROUTE("POST", GROUP "/subgroups", edit_add_subgroups, "Adds subgroups"),
    WRITE_ROUTE("DELETE", GROUP "/subgroups/:member", edit_remove_subgroup, "Removes a subgroup"),

    WRITE_ROUTE("POST", "/api/authz/resourcepolicies", edit_create_policy, "Creates a policy", with_holder),
    WRITE_ROUTE("PATCH", POLICY, edit_patch_policy, "Patches its action, its dates or its description"),
    WRITE_ROUTE("DELETE", POLICY, edit_delete_policy, "Deletes it"),
    WRITE_ROUTE("PUT", POLICY "/eperson", edit_policy_person, "Gives it to another person"),
    WRITE_ROUTE("PUT", POLICY "/group", edit_policy_group, "Gives it to another group"),
    {0},
};

const carrel_worker_type_t auth_edit_part = {CARREL_INTERFACE_VERSION, "auth", .routes = routes};
