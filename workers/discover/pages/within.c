// Search and browse within a node: the routes under /api/discover, with the node as their scope.
#include "discover/pages/pages.h"

#include "discover/search/hits.h"
#include "discover/search/related.h"
#include "hal/paging.h"
#include "hal/reply.h"
#include "runtime/request.h"

#include <jansson.h>
#include <stdlib.h>

// Nothing is within an item, so it stands for its collection. NULL is the whole site.
static const char *scope_of(carrel_request_t *request, const carrel_object_t *node) {
    if (node_is(node, "item"))
        node = objects_get(request, "collection", carrel_object_column(node, "_collection"));
    return node_is(node, "site") || !object_is_visible(node) ? NULL : node->id;
}

// A sort mode is a sort option's name, in its own direction unless one follows a comma.
static const char *sort_of(carrel_request_t *request, const char *scope, const char *mode) {
    const configuration_t *configuration = criteria_for(request, NULL, scope).configuration;
    const sort_option_t *option = sort_options_find(&configuration->sorts, mode);
    return option ? arena_format(request->arena, "%s,%s", mode, option->is_descending ? "DESC" : "ASC")
                  : mode;
}

static const char *target_in(carrel_request_t *request, const carrel_object_t *node, const char *below) {
    buffer_t *target = buffer_in(request->arena);
    buffer_format(target, "/api/discover/%s", below);
    const char *scope = scope_of(request, node);
    if (scope)
        url_add_parameter(target, "scope", scope);
    for (size_t i = 0; i < request->parameters.count; i++) {
        const pair_t *given = &request->parameters.at[i];
        if (text_equal(given->name, "sort-mode") && *given->value)
            url_add_parameter(target, "sort", sort_of(request, scope, given->value));
        else if (!text_equal(given->name, "scope"))
            url_add_parameter(target, given->name, given->value);
    }
    return buffer_text(target);
}

static void relay(carrel_request_t *request, const char *below) {
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    if (node)
        request_relay(request, target_in(request, node, below));
}

void pages_browse_options(carrel_request_t *request) {
    relay(request, "browses");
}

void pages_search(carrel_request_t *request) {
    relay(request, "search/objects");
}

void pages_search_facets(carrel_request_t *request) {
    relay(request, "search/facets");
}

static void write_page(carrel_request_t *request, const json_t *all, const char *rel) {
    paging_t paging = {request->arena, request_url(request, "%s", request->path), &request->parameters,
                       page_parse(request->arena, &request->parameters), json_array_size(all)};
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_open(json, "_embedded");
    carrel_json_open_array(json, rel);
    size_t offset = page_offset(&paging.page);
    for (size_t i = offset; i < paging.total && i < offset + paging.page.size; i++) {
        char *entry = json_dumps(json_array_get(all, i), JSON_COMPACT);
        json_raw(json, NULL, entry);
        free(entry);
    }
    carrel_json_close_array(json);
    carrel_json_close(json);
    carrel_json_open(json, "_links");
    paging_write_list_links(&paging, json);
    carrel_json_close(json);
    paging_write_numbers(&paging, json);
    carrel_json_close(json);
}

// Answers with a page of an array that another route gives whole, as a member or embedded.
static void page_member(carrel_request_t *request, const char *below, const char *member, const char *rel) {
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    const carrel_request_t *call = node ? request_call(request, target_in(request, node, below)) : NULL;
    if (!call || !request_share_error(request, call))
        return;
    json_t *answer = json_loads(buffer_text(call->json.out), 0, NULL);
    const json_t *embedded = json_object_get(answer, "_embedded");
    write_page(request, json_object_get(embedded ? embedded : answer, member), rel);
    json_decref(answer);
}

void pages_facets(carrel_request_t *request) {
    page_member(request, "facets", "facets", "facets");
}

void pages_sort_modes(carrel_request_t *request) {
    page_member(request, "search", "sortOptions", "sortModes");
}

void pages_search_filters(carrel_request_t *request) {
    page_member(request, "search", "filters", "searchFilters");
}

void pages_related_items(carrel_request_t *request) {
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    if (!node)
        return;
    carrel_selection_t *selection =
        selection_new(request, "item", page_parse(request->arena, &request->parameters));
    if (node_is(node, "item"))
        related_select(request, node->id, selection);
    reply_selection(request, selection, "items", NULL);
}

static void answer_recent_items(carrel_request_t *request, const carrel_object_t *node) {
    static const sort_option_t newest_first = {"dc.date.accessioned", "dc.date.accessioned", KEY_DATE, true};
    criteria_t criteria = criteria_for(request, NULL, scope_of(request, node));
    criteria.kinds = 1U << DOCUMENT_ITEM;
    search_t search;
    if (!search_run(&search, request, &criteria, false))
        return;
    carrel_selection_t *selection =
        selection_new(request, "item", page_parse(request->arena, &request->parameters));
    hits_t found = hits_page(&search, &newest_first, page_offset(&selection->page), selection->page.size);
    for (size_t i = 0; i < found.hits.count; i++)
        carrel_selection_add(selection, NULL, found.hits.at[i].id);
    carrel_selection_set_total(selection, found.total);
    reply_selection(request, selection, "items", NULL);
}

void pages_browse(carrel_request_t *request) {
    const char *mode = carrel_request_segment(request, "mode");
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    const browse_t *browse = discovery_browse(discovery_of(request), mode);
    if (!node)
        return;
    if (!browse && text_equal(mode, "default")) {
        answer_recent_items(request, node);
        return;
    }
    bool has_value = carrel_request_parameter(request, "filterValue") ||
                     carrel_request_parameter(request, "filterAuthority");
    buffer_t *below = buffer_in(request->arena);
    buffer_add_text(below, "browses/");
    url_add_segment(below, mode);
    buffer_add_text(below, browse && browse->kind != BROWSE_ITEMS && !has_value ? "/entries" : "/items");
    request_relay(request, target_in(request, node, buffer_text(below)));
}
