// Answers with an object, a link's targets or a page of a list.
#include "hal/reply.h"

#include "hal/paging.h"
#include "runtime/database.h"
#include "runtime/request.h"

static bool is_known(carrel_request_t *request, const char *resource) {
    return registry_kind(registry_of(request->runtime), resource) ||
           carrel_fail(request, 500, "The handler names \"%s\", which is not a resource", resource);
}

static view_t *fresh_view(carrel_request_t *request) {
    if (database_is_writing(request->runtime->database))
        objects_forget(request);
    return view_new(request);
}

static const char *own_url(carrel_request_t *request) {
    size_t size = strlen(request->path);
    return request_url(request, "%.*s", (int)(size - (request->path[size - 1] == '/')), request->path);
}

const carrel_object_t *carrel_require(carrel_request_t *request, const char *resource, const char *id) {
    const carrel_object_t *object = is_known(request, resource) ? objects_get(request, resource, id) : NULL;
    return object && object_require(request, object, CARREL_READABLE) ? object : NULL;
}

void carrel_reply_object(carrel_request_t *request, const char *resource, const char *id) {
    if (!is_known(request, resource))
        return;
    view_t *view = fresh_view(request);
    node_t *node = view_add(view, resource, id);
    view_load(view);
    if (!object_require(request, node->object, CARREL_RECORD_ONLY))
        return;
    if (node->object->kind->declared->check)
        node->object->kind->declared->check(request, node->object);
    view_write(view, node, carrel_reply_json(request), NULL, node->object->url ? NULL : own_url(request));
}

void reply_first(carrel_request_t *request, const carrel_selection_t *selection) {
    view_t *view = fresh_view(request);
    nodes_t nodes = view_add_selection(view, selection);
    view_load(view);
    if (nodes.count && object_is_visible(nodes.at[0]->object))
        view_write(view, nodes.at[0], carrel_reply_json(request), NULL, own_url(request));
}

void reply_link(carrel_request_t *request, const kind_t *kind, const char *id, const carrel_link_t *link) {
    carrel_object_t *parent = objects_want(request, kind, id);
    link_query_t query = {.link = link,
                          .page = page_parse(request->arena, &request->parameters),
                          .parents = batch_new(request->arena, kind)};
    if (parent->has_id)
        batch_add(query.parents, parent);
    link_query_send(request, &query);
    objects_load(request);
    if (!object_require(request, parent, CARREL_RECORD_ONLY))
        return;
    if (!link_is_allowed(request, link, parent)) {
        carrel_deny(request);
        return;
    }
    const carrel_selection_t *selection = link_query_select(request, &query, parent);
    carrel_json_t *json = carrel_reply_json(request);
    if (!link->many) {
        reply_first(request, selection);
        if (!json->out->size && link->absent_status)
            carrel_fail(request, link->absent_status, "This %s has no %s", kind->type, link->rel);
        return;
    }
    view_t *view = view_new(request);
    embed_t page = {
        .query = &query, .targets = view_add_selection(view, selection), .total = selection->total};
    view_load(view);
    carrel_json_open(json, NULL);
    view_write_link_page(view, &page, own_url(request), &request->parameters, json);
    carrel_json_close(json);
}

void reply_selection(carrel_request_t *request, const carrel_selection_t *selection, const char *rel,
                     const char *search_href) {
    view_t *view = fresh_view(request);
    nodes_t nodes = view_add_selection(view, selection);
    reply_nodes(view, &nodes, selection, rel, search_href);
}

void reply_nodes(view_t *view, const nodes_t *nodes, const carrel_selection_t *selection, const char *rel,
                 const char *search_href) {
    carrel_request_t *request = view->request;
    view_load(view);
    paging_t paging = {request->arena, own_url(request), &request->parameters, selection->page,
                       selection->total};
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    // DSpace's own lists have no _embedded when they are empty; a route that names its key always has it.
    if (nodes->count || rel) {
        carrel_json_open(json, "_embedded");
        view_write_all(view, nodes, json, rel ? rel : nodes->at[0]->object->kind->plural);
        carrel_json_close(json);
    }
    carrel_json_open(json, "_links");
    paging_write_list_links(&paging, json);
    if (search_href)
        carrel_json_link(json, "search", search_href);
    carrel_json_close(json);
    paging_write_numbers(&paging, json);
    carrel_json_close(json);
}

void carrel_reply_page(carrel_request_t *request, const char *resource, const char *rel,
                       const carrel_search_t *search, size_t count, const char *const *values) {
    page_t page = page_parse(request->arena, &request->parameters);
    if (is_known(request, resource))
        reply_selection(request, selection_search(request, resource, search, page, count, values), rel, NULL);
}
