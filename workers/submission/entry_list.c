// The resource "vocabularyEntry": what a vocabulary suggests for a filter.
#include "submission/submission.h"

#include "runtime/request.h"
#include "submission/authority.h"

#include <stdlib.h>

typedef ARRAY_OF(entry_t *) found_t;

// Entries have no URL, so an entry's id is just its place among those that the request has found.
static found_t *found_by(carrel_request_t *request) {
    void **slot = request_slot(request, &entry_resource);
    return *slot = *slot ? *slot : ARENA_NEW(request->arena, found_t);
}

static const char *given(carrel_request_t *request, const char *name) {
    const char *value = carrel_request_parameter(request, name);
    return text_is_blank(value) ? NULL : value;
}

static bool read_query(carrel_request_t *request, const vocabulary_t *vocabulary, entry_query_t *query) {
    const char *exact = given(request, "exact");
    query->filter = given(request, "filter");
    query->key = given(request, "entryID");
    if (exact)
        text_to_boolean(exact, &query->is_exact);
    if (query->filter && query->key)
        return carrel_fail(request, 400, "Give either \"filter\" or \"entryID\", not both");
    // The stock UI opens a drop-down list with exact=false and no filter.
    if (exact && !query->filter && (query->is_exact || vocabulary->source != SOURCE_PAIRS || query->key))
        return carrel_fail(request, 400, "The parameter \"exact\" needs a \"filter\"");
    if (!query->filter && !query->key && vocabulary->source != SOURCE_PAIRS)
        return carrel_fail(request, 422,
                           "This vocabulary is not scrollable; give a \"filter\" or an \"entryID\"");
    return true;
}

void entries_select(carrel_request_t *request, const carrel_object_t *parent, carrel_selection_t *selection) {
    const vocabulary_t *vocabulary = carrel_object_data(parent);
    entry_query_t query = {.offset = carrel_selection_offset(selection),
                           .limit = carrel_selection_limit(selection)};
    if (carrel_selection_is_embed(selection) ? vocabulary->source != SOURCE_PAIRS
                                             : !read_query(request, vocabulary, &query))
        return;
    entries_t entries = vocabulary->source == SOURCE_AUTHORITY
                            ? authority_entries(request, vocabulary, &query)
                            : entries_of_terms(request->arena, vocabulary, &query);
    found_t *found = found_by(request);
    for (size_t i = 0; i < entries.page.count; i++) {
        carrel_selection_add(selection, NULL, carrel_request_format(request, "%zu", found->count));
        *ARRAY_PUSH(request->arena, *found) = entries.page.at[i];
    }
    carrel_selection_set_total(selection, entries.total);
}

static void load_entries(carrel_request_t *request, carrel_batch_t *batch) {
    const found_t *found = found_by(request);
    for (size_t i = 0; i < carrel_batch_count(batch); i++) {
        carrel_object_t *object = carrel_batch_at(batch, i);
        size_t place = strtoul(carrel_object_id(object), NULL, 10);
        if (place < found->count) {
            carrel_object_set_data(object, found->at[place]);
            carrel_object_set_access(object, CARREL_READABLE);
        }
    }
}

static void write_entry(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    const entry_t *entry = carrel_object_data(object);
    if (entry->vocabulary->source == SOURCE_AUTHORITY)
        carrel_json_text(json, "authority", entry->key);
    entry_write(entry, request->arena, json);
}

static void write_detail_link(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    const entry_t *entry = carrel_object_data(object);
    if (entry->vocabulary->source != SOURCE_PAIRS && !text_is_blank(entry->key))
        carrel_json_link(json, "vocabularyEntryDetail", entry_detail_url(request, entry));
}

const carrel_resource_t entry_resource = {
    .name = "vocabularyEntry",
    .summary = "A value that a vocabulary suggests",
    .load = load_entries,
    .write = write_entry,
    .write_links = write_detail_link,
    .properties = (const carrel_property_t[]){{"authority", .optional = true},
                                              {"display"},
                                              {"value"},
                                              {"otherInformation", CARREL_OBJECT},
                                              {0}},
};
