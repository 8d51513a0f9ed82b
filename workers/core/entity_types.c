// The types of entities, and of the relationships between them.
#include "core/core.h"

#include <carrel/view.h>

static const char *id_of_label(carrel_request_t *request, const char *label, int missing_status) {
    carrel_rows_t *rows = carrel_query(request, "select id from entity_type where upper(label) = upper($1)",
                                       CARREL_VALUES(label));
    if (!carrel_rows_count(rows))
        carrel_fail(request, missing_status, "There is no entity type \"%.100s\"", label);
    return carrel_rows_text(rows, 0, 0);
}

void entity_type_by_label(carrel_request_t *request) {
    const char *id = id_of_label(request, carrel_request_segment(request, "label"), 404);
    if (id)
        carrel_reply_object(request, "entitytype", id);
}

static const carrel_search_t entity_searches[] = {
    {"findAllByAuthorizedCollection", "The types of the collections that the caller may submit to",
     .ordered = true,
     .sql =
         "select id, label as position from entity_type where label in ("
         "    select @value(c.uuid, dspace.entity.type) from collection c where @may(ADD, collection, c.uuid))"},
    {0},
};

const carrel_resource_t entity_type_resource = {
    .name = "entitytype",
    .path = "core/entitytypes",
    .summary = "A type of item, such as Publication or Person",
    .id = CARREL_INTEGER,
    .sql = "select id, label from entity_type",
    .shared = true,
    .properties = (const carrel_property_t[]){{"id", CARREL_INTEGER}, {"label"}, {0}},
    .links =
        (const carrel_link_t[]){
            {.rel = "relationshiptypes",
             .to = "relationshiptype",
             .many = true,
             .shared = true,
             .sql = "select t.id from relationship_type t where parent.id in (t.left_type, t.right_type)"},
            {0}},
    .list = &(const carrel_search_t){.sql = "select id from entity_type"},
    .searches = entity_searches,
};

static void check_entity_type(carrel_request_t *request) {
    id_of_label(request, carrel_request_parameter(request, "type"), 400);
}

static const carrel_search_t relationship_searches[] = {
    {"byEntityType", "Those with an entity type on either side",
     (const carrel_parameter_t[]){{"type", CARREL_TEXT, true}, {0}},
     "select distinct t.id from relationship_type t join entity_type e on e.id in (t.left_type, t.right_type) "
     "where upper(e.label) = upper($1)",
     .check = check_entity_type},
    {0},
};

static const carrel_property_t relationship_properties[] = {
    {"id", CARREL_INTEGER},
    {"leftwardType"},
    {"rightwardType"},
    {"copyToLeft", CARREL_BOOLEAN},
    {"copyToRight", CARREL_BOOLEAN},
    {"leftMinCardinality", CARREL_INTEGER},
    {"leftMaxCardinality", CARREL_INTEGER},
    {"rightMinCardinality", CARREL_INTEGER},
    {"rightMaxCardinality", CARREL_INTEGER},
    {0},
};

static const carrel_link_t relationship_links[] = {
    {.rel = "leftType",
     .to = "entitytype",
     .column = "left_type",
     .direct = true,
     .embed = CARREL_EMBED_NEVER},
    {.rel = "rightType",
     .to = "entitytype",
     .column = "right_type",
     .direct = true,
     .embed = CARREL_EMBED_NEVER},
    {0},
};

const carrel_resource_t relationship_type_resource = {
    .name = "relationshiptype",
    .path = "core/relationshiptypes",
    .summary = "A way in which items of two types can be related",
    .id = CARREL_INTEGER,
    .sql =
        "select id, leftward_type as \"leftwardType\", rightward_type as \"rightwardType\", left_type, right_type,"
        "       copy_to_left as \"copyToLeft\", copy_to_right as \"copyToRight\","
        "       left_min_cardinality as \"leftMinCardinality\", left_max_cardinality as \"leftMaxCardinality\","
        "       right_min_cardinality as \"rightMinCardinality\", right_max_cardinality as \"rightMaxCardinality\" "
        "from relationship_type",
    .shared = true,
    .properties = relationship_properties,
    .links = relationship_links,
    .list = &(const carrel_search_t){.sql = "select id from relationship_type"},
    .searches = relationship_searches,
};
