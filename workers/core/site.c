// The site: the one object that stands for the whole repository.
#include "core/core.h"

#include "repository/metadata.h"

static void write_site(carrel_request_t *request, const carrel_object_t *site, carrel_json_t *json) {
    carrel_json_text(json, "name",
                     carrel_settings_text(carrel_request_settings(request), "dspace.name", NULL));
    metadata_write(site, json);
}

static const carrel_property_t properties[] = {
    {"id", CARREL_UUID}, {"uuid", CARREL_UUID}, {"handle"}, {"name"}, {"metadata", CARREL_OBJECT}, {0},
};

const carrel_resource_t site_resource = {
    .name = "site",
    .path = "core/sites",
    .summary = "The repository as a whole",
    .id = CARREL_UUID,
    .sql = "select s.uuid as id, s.uuid, @handle(s.uuid) as handle from site s",
    .shared = true,
    .load = metadata_load,
    .finish = metadata_finish,
    .write = write_site,
    .properties = properties,
    .list = &(const carrel_search_t){.sql = "select uuid as id from site", .shared = true},
};
