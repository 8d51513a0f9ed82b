// The routes under browses: the lists that the site offers, and their entries and items.
#include "discover/routes/links.h"
#include "discover/routes/routes.h"
#include "discover/routes/write.h"
#include "discover/search/hits.h"
#include "hal/view.h"

#define BROWSE_PARAMETERS "scope", "startsWith", "filterValue", "filterAuthority", "projection"

static void write_browse_sorts(const sort_options_t *sorts, carrel_json_t *json) {
    carrel_json_open_array(json, "sortOptions");
    for (size_t i = 0; i < sorts->count; i++) {
        carrel_json_open(json, NULL);
        carrel_json_text(json, "name", sorts->at[i].name);
        carrel_json_text(json, "metadata", sorts->at[i].field);
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
}

static void write_browse(carrel_request_t *request, const browse_t *browse, carrel_json_t *json,
                         const char *key) {
    static const char *const types[] = {
        [BROWSE_ITEMS] = "flatBrowse", [BROWSE_VALUES] = "valueList", [BROWSE_TREE] = "hierarchicalBrowse"};
    carrel_json_open(json, key);
    carrel_json_text(json, "id", browse->name);
    carrel_json_text(json, "browseType", types[browse->kind]);
    if (browse->kind == BROWSE_TREE) {
        carrel_json_text(json, "facetType", browse->facet);
        carrel_json_text(json, "vocabulary", browse->name);
    } else {
        carrel_json_text(json, "dataType", browse->data_type);
        write_browse_sorts(&discovery_of(request)->browse_sorts, json);
        carrel_json_text(json, "order", browse->is_descending ? "DESC" : "ASC");
    }
    carrel_json_text(json, "type", "browse");
    carrel_json_open_array(json, "metadata");
    for (size_t i = 0; i < browse->fields.count; i++)
        carrel_json_text(json, NULL, browse->fields.at[i]);
    carrel_json_close_array(json);
    const char *self = request_url(request, "/api/discover/browses/%s", browse->name);
    carrel_json_open(json, "_links");
    if (browse->kind == BROWSE_TREE)
        carrel_json_link(json, "vocabulary",
                         request_url(request, "/api/submission/vocabularies/%s/", browse->name));
    json_link_below(json, "entries", self, "entries");
    json_link_below(json, "items", self, "items");
    carrel_json_link(json, "self", self);
    carrel_json_close(json);
    carrel_json_close(json);
}

// Opens an answer and its array in "_embedded".
static carrel_json_t *open_list(carrel_request_t *request, const char *rel) {
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_open(json, "_embedded");
    carrel_json_open_array(json, rel);
    return json;
}

// Leaves "_links" open.
static void close_list(const paging_t *paging, carrel_json_t *json) {
    carrel_json_close_array(json);
    carrel_json_close(json);
    paging_write_numbers(paging, json);
    carrel_json_open(json, "_links");
}

void describe_browses(carrel_request_t *request) {
    const discovery_t *discovery = discovery_of(request);
    paging_t paging = {request->arena, request_url(request, "/api/discover/browses"), &request->parameters,
                       page_parse(request->arena, &request->parameters), discovery->browses.count};
    carrel_json_t *json = open_list(request, "browses");
    for (size_t i = page_offset(&paging.page);
         i < paging.total && i < page_offset(&paging.page) + paging.page.size; i++)
        write_browse(request, &discovery->browses.at[i], json, NULL);
    close_list(&paging, json);
    paging_write_list_links(&paging, json);
    json_link_below(json, "search", paging.url, "search");
    carrel_json_close(json);
    carrel_json_close(json);
}

static const browse_t *require_browse(carrel_request_t *request) {
    const char *name = carrel_request_segment(request, "name");
    const browse_t *browse = discovery_browse(discovery_of(request), name);
    if (!browse)
        carrel_fail(request, 404, "There is no browse list \"%s\"", name);
    return browse;
}

void describe_browse(carrel_request_t *request) {
    const browse_t *browse = require_browse(request);
    if (browse)
        write_browse(request, browse, carrel_reply_json(request), NULL);
}

void describe_browse_searches(carrel_request_t *request) {
    const char *self = request_url(request, "/api/discover/browses/search");
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_open(json, "_links");
    json_link_below(json, "byFields", self, "byFields");
    carrel_json_link(json, "self", self);
    carrel_json_close(json);
    carrel_json_close(json);
}

static const browse_t *linked_browse(const discovery_t *discovery, const texts_t *fields) {
    for (size_t f = 0; f < fields->count; f++)
        for (size_t i = 0; i < discovery->browse_links.count; i++)
            if (field_is_covered(discovery->browse_links.at[i].name, fields->at[f]))
                return discovery_browse(discovery, discovery->browse_links.at[i].value);
    return NULL;
}

void describe_browse_by_fields(carrel_request_t *request) {
    const browse_t *browse = NULL;
    const char *value;
    for (size_t i = 0; !browse && (value = carrel_request_parameter_at(request, "fields", i)); i++) {
        texts_t fields = text_split(request->arena, value, ",");
        browse = linked_browse(discovery_of(request), &fields);
    }
    if (browse)
        write_browse(request, browse, carrel_reply_json(request), NULL);
}

static bool search_items(carrel_request_t *request, criteria_t *criteria, search_t *search) {
    *criteria = criteria_for(request, NULL, carrel_request_parameter(request, "scope"));
    criteria->kinds = 1U << DOCUMENT_ITEM;
    if (criteria->configuration->unsupported)
        request_unserved(request, 501, "Carrel cannot browse with the configuration \"%s\": %s",
                         criteria->configuration->name, criteria->configuration->unsupported);
    return search_run(search, request, criteria, false);
}

static void close_browse(carrel_request_t *request, const browse_t *browse, const char *rel, page_t page,
                         size_t total, carrel_json_t *json) {
    const char *path = arena_format(request->arena, "/browses/%s/%s", browse->name, rel);
    paging_t paging = {request->arena,
                       links_url(request, path, (const char *[]){BROWSE_PARAMETERS, "embed", "embed.", NULL}),
                       NULL, page, total};
    if (page.size == DEFAULT_PAGE_SIZE)
        paging.url = links_add(request->arena, paging.url, "size", carrel_request_parameter(request, "size"));
    close_list(&paging, json);
    links_write_paged(
        &paging,
        links_url(request, path,
                  (const char *[]){BROWSE_PARAMETERS, "page", "size", "sort", "embed", "embed.", NULL}),
        true, json);
    carrel_json_close(json);
    carrel_json_close(json);
}

static void write_entries(carrel_request_t *request, const browse_t *browse, const entries_t *page,
                          carrel_json_t *json) {
    buffer_t *url = buffer_in(request->arena);
    buffer_add_text(url, request_url(request, "/api/discover/browses/%s/items?", browse->name));
    size_t size = url->size;
    for (size_t i = 0; i < page->entries.count; i++) {
        const entry_t *entry = &page->entries.at[i];
        carrel_json_open(json, NULL);
        carrel_json_text(json, "authority", entry->authority);
        carrel_json_text(json, "value", entry->label);
        carrel_json_text(json, "valueLang", NULL);
        carrel_json_integer(json, "count", (int64_t)entry->items);
        carrel_json_text(json, "type", "browseEntry");
        url->size = size;
        buffer_add_text(url, entry->authority ? "filterAuthority=" : "filterValue=");
        url_add_value(url, entry->authority ? entry->authority : entry->label);
        links_write_only(json, "items", buffer_text(url));
        carrel_json_close(json);
    }
}

void answer_browse_entries(carrel_request_t *request) {
    const browse_t *browse = require_browse(request);
    if (browse && browse->kind != BROWSE_VALUES)
        carrel_fail(request, 400, "The browse list \"%s\" has no entries; see its %s", browse->name,
                    browse->kind == BROWSE_TREE ? "vocabulary" : "items");
    criteria_t criteria;
    search_t search;
    if (!browse || !search_items(request, &criteria, &search))
        return;
    page_t page = page_parse(request->arena, &request->parameters);
    entries_t entries =
        facets_browse(&search, browse, carrel_request_parameter(request, "startsWith"), &page);
    carrel_json_t *json = open_list(request, "entries");
    write_entries(request, browse, &entries, json);
    close_browse(request, browse, "entries", page, entries.total, json);
}

static void write_items(carrel_request_t *request, const browse_t *browse, page_t page, const hits_t *hits) {
    view_t *view = view_new(request);
    nodes_t nodes = {0};
    for (size_t i = 0; i < hits->hits.count; i++)
        *ARRAY_PUSH(request->arena, nodes) = view_add(view, hits->hits.at[i].resource, hits->hits.at[i].id);
    view_load(view);
    carrel_json_t *json = open_list(request, "items");
    for (size_t i = 0; i < nodes.count; i++)
        if (object_is_visible(nodes.at[i]->object))
            view_write(view, nodes.at[i], json, NULL, NULL);
    close_browse(request, browse, "items", page, hits->total, json);
}

void answer_browse_items(carrel_request_t *request) {
    const browse_t *browse = require_browse(request);
    const char *value = carrel_request_parameter(request, "filterValue");
    const char *authority = carrel_request_parameter(request, "filterAuthority");
    if (browse && browse->kind == BROWSE_TREE)
        carrel_fail(request, 400, "The browse list \"%s\" has no items; search with the filter \"%s\"",
                    browse->name, browse->facet);
    else if (browse && (browse->kind == BROWSE_VALUES) != (value || authority))
        carrel_fail(request, 400, "The browse list \"%s\" %s filterValue or filterAuthority", browse->name,
                    value || authority ? "takes no" : "needs");
    criteria_t criteria;
    search_t search;
    if (!browse || !search_items(request, &criteria, &search))
        return;
    if (value || authority)
        search_keep_entry(&search, browse, value ? value : "", text_is_blank(authority) ? NULL : authority);
    page_t page = page_parse(request->arena, &request->parameters);
    const sort_option_t *named = sort_options_find(&search.index->discovery->browse_sorts, page.sort_field);
    sort_option_t sort = named ? *named : *browse->sort;
    sort.is_descending = page.sort_field ? page.is_descending : browse->is_descending;
    hits_t hits = hits_browse(&search, &sort, carrel_request_parameter(request, "startsWith"),
                              page_offset(&page), page.size);
    write_items(request, browse, page, &hits);
}
