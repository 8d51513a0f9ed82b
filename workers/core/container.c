// What communities and collections have in common.
#include "core/container.h"

#include "common/json.h"
#include "common/text.h"
#include "core/item_counts.h"
#include "repository/metadata.h"

const carrel_property_t container_properties[] = {
    {"id", CARREL_UUID},
    {"uuid", CARREL_UUID},
    {"handle"},
    {"name"},
    {"metadata", CARREL_OBJECT},
    {"archivedItemsCount", CARREL_INTEGER},
    {0},
};

const carrel_parameter_t container_query[] = {{"query"}, {0}};

void container_write(carrel_request_t *request, const carrel_object_t *container, carrel_json_t *json) {
    const char *name = metadata_of(container)->name;
    carrel_json_text(json, "name", name ? name : "");
    metadata_write(container, json);
    json_raw(json, "archivedItemsCount", item_count_of(request, container));
}

bool container_manages_admins(carrel_request_t *request, const carrel_object_t *container) {
    (void)request;
    return text_equal(carrel_object_column(container, "_manages_admins"), "t");
}
