// The resource "vocabularyEntryDetail": one entry by its id, with its place in a tree.
#include "submission/submission.h"

#include "hal/objects.h"
#include "runtime/request.h"
#include "submission/authority.h"

#include <stdlib.h>

// An object's id is "vocabulary:key". Real files repeat ids, and a list must still show each node as it is,
// so such a node's key is this mark, which XML cannot hold, and its number.
enum { BY_NUMBER = '\x01' };

static const char *id_of(carrel_request_t *request, const vocabulary_t *tree, const term_t *term) {
    if (terms_find(&tree->terms, term->id) == term)
        return carrel_request_format(request, "%s:%s", tree->name, term->id);
    return carrel_request_format(request, "%s:%c%zu", tree->name, BY_NUMBER,
                                 terms_number(&tree->terms, term));
}

const char *entry_detail_url(carrel_request_t *request, const entry_t *entry) {
    buffer_t url = {0};
    buffer_add_text(&url, registry_kind(registry_of(request->runtime), entry_detail_resource.name)->url);
    buffer_add_char(&url, '/');
    url_add_segment(&url, entry->vocabulary->name);
    buffer_add_char(&url, ':');
    url_add_segment(&url, entry->key ? entry->key : "");
    const char *kept = arena_copy(request->arena, url.bytes, url.size);
    buffer_free(&url);
    return kept;
}

static entry_t *find_entry(carrel_request_t *request, const vocabulary_t *vocabulary, const char *key) {
    if (vocabulary->source == SOURCE_AUTHORITY) {
        entries_t entries = authority_entries(request, vocabulary, &(entry_query_t){.key = key, .limit = 1});
        return entries.page.count ? entries.page.at[0] : NULL;
    }
    const terms_t *terms = &vocabulary->terms;
    size_t number = *key == BY_NUMBER ? strtoul(key + 1, NULL, 10) : SIZE_MAX;
    const term_t *term = number < terms->all.count ? &terms->all.at[number] : terms_find(terms, key);
    return term ? entry_of_term(request->arena, vocabulary, term) : NULL;
}

// As in DSpace, a tree's root and a key that it lacks have no detail, and yet their links answer.
static void load_detail(carrel_request_t *request, carrel_object_t *object) {
    size_t name_size = strcspn(object->id, ":");
    const vocabulary_t *vocabulary =
        vocabulary_require(request, arena_copy(request->arena, object->id, name_size));
    if (!vocabulary || !object->id[name_size])
        return;
    entry_t *entry = object->data = find_entry(request, vocabulary, object->id + name_size + 1);
    if (entry)
        object->url = entry_detail_url(request, entry);
    if (vocabulary->source == SOURCE_TREE && (!entry || entry->term == vocabulary->terms.all.at))
        object->access = CARREL_RECORD_ONLY;
    else if (entry)
        object->access = CARREL_READABLE;
}

static void load_details(carrel_request_t *request, carrel_batch_t *batch) {
    for (size_t i = 0; i < carrel_batch_count(batch); i++)
        load_detail(request, carrel_batch_at(batch, i));
}

static void refuse_missing(carrel_request_t *request, const carrel_object_t *object) {
    if (object->access != CARREL_READABLE)
        carrel_fail(request, 404, "There is no vocabulary entry with the id %.100s", object->id);
}

static void write_detail(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    const entry_t *entry = object->data;
    carrel_json_text(
        json, "id",
        carrel_request_format(request, "%s:%s", entry->vocabulary->name, entry->key ? entry->key : ""));
    entry_write(entry, request->arena, json);
    carrel_json_boolean(json, "selectable", !entry->term || entry->term->is_selectable);
}

static void offer_children(carrel_request_t *request, carrel_selection_t *selection, const vocabulary_t *tree,
                           const term_t *parent) {
    const term_t *all = tree->terms.all.at;
    size_t offset = carrel_selection_offset(selection);
    size_t limit = carrel_selection_limit(selection);
    size_t total = 0;
    for (const term_t *child = parent + 1; child < all + parent->end; child = all + child->end, total++)
        if (total >= offset && total - offset < limit)
            carrel_selection_add(selection, NULL, id_of(request, tree, child));
    carrel_selection_set_total(selection, total);
}

static void select_children(carrel_request_t *request, const carrel_object_t *object,
                            carrel_selection_t *selection) {
    const entry_t *entry = object->data;
    if (entry && entry->vocabulary->source == SOURCE_TREE)
        offer_children(request, selection, entry->vocabulary, entry->term);
}

static void select_parent(carrel_request_t *request, const carrel_object_t *object,
                          carrel_selection_t *selection) {
    const entry_t *entry = object->data;
    const vocabulary_t *tree = entry && entry->vocabulary->source == SOURCE_TREE ? entry->vocabulary : NULL;
    if (tree && entry->term->parent)
        carrel_selection_add(selection, NULL, id_of(request, tree, &tree->terms.all.at[entry->term->parent]));
}

static void select_top(carrel_request_t *request, carrel_selection_t *selection) {
    const vocabulary_t *tree = vocabulary_require(request, carrel_request_parameter(request, "vocabulary"));
    if (tree && tree->source == SOURCE_TREE)
        offer_children(request, selection, tree, tree->terms.all.at);
    else if (tree)
        carrel_fail(request, 404, "The vocabulary \"%s\" is not hierarchical", tree->name);
}

static const carrel_link_t links[] = {
    {.rel = "parent", .to = "vocabularyEntryDetail", .select = select_parent, .on_record = true},
    {.rel = "children",
     .to = "vocabularyEntryDetail",
     .many = true,
     .select = select_children,
     .on_record = true},
    {0},
};

static const carrel_search_t searches[] = {
    {"top", "The entries at the top of a tree",
     (const carrel_parameter_t[]){{"vocabulary", CARREL_TEXT, .required = true}, {0}}, .select = select_top},
    {0},
};

static const carrel_property_t properties[] = {
    {"id"}, {"display"}, {"value"}, {"otherInformation", CARREL_OBJECT}, {"selectable", CARREL_BOOLEAN}, {0},
};

const carrel_resource_t entry_detail_resource = {
    .name = "vocabularyEntryDetail",
    .path = "submission/vocabularyEntryDetails",
    .summary = "An entry of a vocabulary, with its parent and children",
    .load = load_details,
    .write = write_detail,
    .check = refuse_missing,
    .properties = properties,
    .links = links,
    .searches = searches,
};
