// The resource "group", which only the site's administrators may read.
#include "auth/auth.h"

const carrel_resource_t group_resource = {
    .name = "group",
    .path = "eperson/groups",
    .id = CARREL_UUID,
    .sql = "select uuid as id from epersongroup",
    .readable = "@is_admin()",
    .properties = (const carrel_property_t[]){{"id", CARREL_UUID}, {0}},
};
