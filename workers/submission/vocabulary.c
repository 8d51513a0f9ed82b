// The resource "vocabulary", and who may use one.
#include "submission/submission.h"

#include "common/log.h"
#include "repository/caller.h"
#include "repository/credentials.h"
#include "repository/fields.h"
#include "runtime/request.h"

#include <malloc.h>

static void *library_create(const carrel_settings_t *settings) {
    const library_t *library = library_read(arena_new(), settings);
    for (size_t i = 0; i < library->problems.count; i++)
        log_error("%s", library->problems.at[i]);
    malloc_trim(0); // the parsed documents were many times the size of what is kept
    return (void *)library;
}

static void library_destroy(void *library) {
    arena_destroy(((library_t *)library)->arena);
}

const library_t *library_of(carrel_request_t *request) {
    static const carrel_service_t service = {library_create, library_destroy};
    return carrel_request_service(request, &service);
}

// Says nothing about a vocabulary to a caller who could not use it. A public one needs no statement at all.
const vocabulary_t *vocabulary_require(carrel_request_t *request, const char *name) {
    const vocabulary_t *vocabulary = library_find(library_of(request), name);
    bool is_allowed = (vocabulary && vocabulary->is_public) || credentials_of(request)->person;
    if (vocabulary_is_served(vocabulary) && is_allowed)
        return vocabulary;
    if (vocabulary_is_served(vocabulary))
        carrel_deny(request);
    else if (!is_allowed)
        request_unserved(request, 401, "Authentication is required");
    else if (!vocabulary)
        request_unserved(request, 404, "There is no vocabulary \"%.100s\"", name);
    else if (vocabulary->source == SOURCE_BROKEN)
        request_unserved(request, 404, "The file %s.xml is broken; `carrel check` names the line", name);
    else
        request_unserved(request, 404, "The vocabulary \"%s\" needs a plug-in of DSpace's", name);
    return NULL;
}

static void load_vocabularies(carrel_request_t *request, carrel_batch_t *batch) {
    for (size_t i = 0; i < carrel_batch_count(batch); i++) {
        carrel_object_t *object = carrel_batch_at(batch, i);
        const vocabulary_t *vocabulary = vocabulary_require(request, carrel_object_id(object));
        carrel_object_set_data(object, (void *)vocabulary);
        carrel_object_set_access(object, vocabulary ? CARREL_READABLE : CARREL_ABSENT);
    }
}

static void write_vocabulary(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    (void)request;
    const vocabulary_t *self = carrel_object_data(object);
    carrel_json_text(json, "id", self->name);
    carrel_json_text(json, "name", self->name);
    carrel_json_boolean(json, "scrollable", self->source == SOURCE_PAIRS);
    carrel_json_boolean(json, "hierarchical", self->source == SOURCE_TREE);
    if (self->source == SOURCE_TREE)
        carrel_json_integer(json, "preloadLevel", self->preload_level);
    else
        json_raw(json, "preloadLevel", NULL);
}

// One that Carrel cannot serve is left out, unless an upstream server can give the whole answer.
static void offer(carrel_request_t *request, carrel_selection_t *selection, const vocabulary_t *vocabulary) {
    if (vocabulary_is_served(vocabulary))
        carrel_selection_offer(selection, NULL, vocabulary->name);
    else if (vocabulary && library_of(request)->has_upstream)
        vocabulary_require(request, vocabulary->name);
}

static void select_used(carrel_request_t *request, carrel_selection_t *selection) {
    const library_t *library = library_of(request);
    for (size_t i = 0; i < library->all.count; i++)
        if (library->all.at[i]->is_used)
            offer(request, selection, library->all.at[i]);
}

// One row for each community above the collection, the nearest first.
static const char collection_sql[] =
    "with recursive above(id, distance) as ("
    "    select community_id, 1 from community2collection where collection_id = $1::uuid"
    "    union select parent_comm_id, distance + 1 from community2community join above on child_comm_id = above.id"
    "          where distance < 100)"
    "select @handle(c.uuid), @value(c.uuid, dspace.entity.type), @handle(above.id) "
    "from collection c left join above on true where c.uuid = $1::uuid order by above.distance, above.id";

enum { HANDLE, ENTITY_TYPE, COMMUNITY_HANDLE };

static const char *process_of(carrel_request_t *request, carrel_rows_t *collection) {
    texts_t communities = {0};
    for (size_t row = 0; row < carrel_rows_count(collection); row++)
        if (carrel_rows_text(collection, row, COMMUNITY_HANDLE))
            *ARRAY_PUSH(request->arena, communities) = carrel_rows_text(collection, row, COMMUNITY_HANDLE);
    return forms_process(library_of(request)->forms, carrel_rows_text(collection, 0, HANDLE),
                         carrel_rows_text(collection, 0, ENTITY_TYPE), &communities);
}

static void select_for_field(carrel_request_t *request, carrel_selection_t *selection) {
    const char *field = carrel_request_parameter(request, "metadata");
    const char *id = carrel_request_parameter(request, "collection");
    texts_t parts = text_split(request->arena, field, ".");
    if (parts.count < 2 || parts.count > 3 || !text_is_uuid(id)) {
        carrel_fail(request, 400,
                    "Give \"metadata\" as schema.element[.qualifier], and \"collection\" as a UUID");
        return;
    }
    carrel_rows_t *collection = carrel_query(request, collection_sql, CARREL_VALUES(id));
    if (!fields_named(request, field))
        carrel_fail(request, 422, "There is no metadata field %.100s", field);
    else if (!carrel_rows_count(collection))
        carrel_fail(request, 422, "There is no collection with the id %s", id);
    const library_t *library = library_of(request);
    const vocabulary_t *vocabulary = map_get(&library->by_field, field);
    if (!vocabulary)
        vocabulary =
            library_find(library, forms_vocabulary(library->forms, process_of(request, collection), field));
    offer(request, selection, vocabulary);
}

static const carrel_search_t searches[] = {
    {"byMetadataAndCollection", "The vocabulary of a metadata field in a collection's submission form",
     (const carrel_parameter_t[]){
         {"metadata", CARREL_TEXT, .required = true}, {"collection", CARREL_UUID, .required = true}, {0}},
     .select = select_for_field, .check = caller_require_login, .single = true},
    {0},
};

static const carrel_property_t properties[] = {
    {"id"},
    {"name"},
    {"scrollable", CARREL_BOOLEAN},
    {"hierarchical", CARREL_BOOLEAN},
    {"preloadLevel", CARREL_INTEGER},
    {0},
};

static const carrel_link_t links[] = {
    {.rel = "entries",
     .to = "vocabularyEntry",
     .many = true,
     .select = entries_select,
     .parameters = (const carrel_parameter_t[]){{"filter"}, {"exact", CARREL_BOOLEAN}, {"entryID"}, {0}}},
    {0},
};

const carrel_resource_t vocabulary_resource = {
    .name = "vocabulary",
    .path = "submission/vocabularies",
    .summary = "A controlled vocabulary: value pairs, a tree or an authority",
    .load = load_vocabularies,
    .write = write_vocabulary,
    .properties = properties,
    .links = links,
    .list = &(const carrel_search_t){.summary = "The vocabularies that a form or a setting uses",
                                     .select = select_used,
                                     .check = caller_require_login},
    .searches = searches,
};
