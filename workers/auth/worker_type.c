// The worker type "auth": logins, people, groups and what they may do.
#include "auth/auth.h"

static const carrel_resource_t *const resources[] = {
    &eperson_resource, &group_resource,   &status_resource,        &property_resource,
    &policy_resource,  &feature_resource, &authorization_resource, NULL,
};

static const carrel_route_t routes[] = {
    {.path = "/api/authn",
     .handle = status_index,
     .summary = "Links to the login routes",
     .root_rel = "authn"},
    {.method = "POST",
     .path = "/api/authn/login",
     .handle = login_answer,
     .summary = "Gives a token for a form with user and password, or for a token that is still valid",
     .writes = true},
    {.method = "POST",
     .path = "/api/authn/logout",
     .handle = login_end,
     .summary = "Ends all of the caller's tokens",
     .writes = true},
    {.method = "POST",
     .path = "/api/authn/shortlivedtokens",
     .handle = login_short_lived,
     .summary = "Gives a token for the parameter authentication-token of a download",
     .writes = true},
    {.path = "/api/authn/status", .handle = status_answer, .summary = "Who the caller is", .uncached = true},
    {.path = "/api/authn/status/eperson",
     .handle = status_person,
     .summary = "The person who is logged in",
     .uncached = true},
    {.path = "/api/authn/status/specialGroups",
     .handle = status_special_groups,
     .summary = "The groups that the caller is in by address or by the way of logging in",
     .uncached = true},
    {.path = "/api/security/csrf",
     .handle = status_csrf,
     .summary = "Sends the CSRF token as a cookie and a header",
     .uncached = true},
    {0},
};

const carrel_worker_type_t auth_worker_type = {CARREL_INTERFACE_VERSION, "auth", resources, routes};
