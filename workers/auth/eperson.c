// The resource "eperson", which only the site's administrators may read.
#include "auth/auth.h"

const carrel_resource_t eperson_resource = {
    .name = "eperson",
    .path = "eperson/epersons",
    .id = CARREL_UUID,
    .sql = "select uuid as id from eperson",
    .readable = "@is_admin()",
    .properties = (const carrel_property_t[]){{"id", CARREL_UUID}, {0}},
};
