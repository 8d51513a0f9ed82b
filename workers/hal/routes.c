// The routes that follow from a resource's declaration.
#include "hal/routes.h"

#include "hal/reply.h"
#include "runtime/request.h"
#include "runtime/router.h"
#include "runtime/sql.h"

static bool has_searches(const kind_t *kind) {
    return kind->declared->searches && kind->declared->searches->name;
}

// A parameter as an SQL value. An empty one is null, unless it is text.
static const char *value_of(carrel_request_t *request, const carrel_parameter_t *parameter) {
    texts_t values = {0};
    for (size_t i = 0; i < request->parameters.count; i++) {
        const pair_t *given = &request->parameters.at[i];
        if (text_equal(given->name, parameter->name) && (*given->value || parameter->kind == CARREL_TEXT))
            *ARRAY_PUSH(request->arena, values) = given->value;
    }
    if (parameter->repeated)
        return sql_array(request->arena, values.at, values.count);
    return values.count ? values.at[0] : NULL;
}

static void on_search(carrel_request_t *request) {
    const resource_route_t *route = request_context(request);
    const carrel_search_t *search = route->search;
    if (search->check)
        search->check(request);
    if (carrel_failed(request))
        return;
    texts_t values = {0};
    for (const carrel_parameter_t *parameter = search->parameters; parameter && parameter->name; parameter++)
        *ARRAY_PUSH(request->arena, values) = value_of(request, parameter);
    const carrel_selection_t *selection =
        selection_search(request, route->kind->declared->name, search,
                         page_parse(request->arena, &request->parameters), values.count, values.at);
    bool links_searches = route->role == ROUTE_LIST && has_searches(route->kind);
    if (search->single)
        reply_first(request, selection);
    else
        reply_selection(request, selection, NULL,
                        links_searches ? arena_format(request->arena, "%s/search", route->kind->url) : NULL);
}

static void on_object(carrel_request_t *request) {
    const resource_route_t *route = request_context(request);
    carrel_reply_object(request, route->kind->declared->name, carrel_request_segment(request, "id"));
}

static void on_link(carrel_request_t *request) {
    const resource_route_t *route = request_context(request);
    reply_link(request, route->kind, carrel_request_segment(request, "id"), route->link);
}

static void on_search_index(carrel_request_t *request) {
    const kind_t *kind = ((const resource_route_t *)request_context(request))->kind;
    const char *url = arena_format(request->arena, "%s/search", kind->url);
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_open(json, "_links");
    for (const carrel_search_t *search = kind->declared->searches; search->name; search++)
        json_link_below(json, search->name, url, search->name);
    carrel_json_link(json, "self", url);
    carrel_json_close(json);
    carrel_json_close(json);
}

static void on_unknown_search(carrel_request_t *request) {
    const kind_t *kind = ((const resource_route_t *)request_context(request))->kind;
    if (has_searches(kind))
        request_unserved(request, 404, "There is no search method \"%.100s\"; %s/search lists them",
                         carrel_request_segment(request, "name"), kind->url);
    else
        request_unserved(request, 404, "There are no search methods for %s", kind->plural);
}

static void on_missing_list(carrel_request_t *request) {
    const kind_t *kind = ((const resource_route_t *)request_context(request))->kind;
    request_unserved(request, 405, "The %s cannot be listed; ask for one by its id", kind->plural);
}

static void add(runtime_t *runtime, const char *below, void (*handle)(carrel_request_t *),
                resource_route_t context) {
    const carrel_resource_t *declared = context.kind->declared;
    resource_route_t *kept = ARENA_NEW(runtime->arena, resource_route_t);
    *kept = context;
    carrel_route_t route = {.path = arena_format(runtime->arena, "/api/%s%s", declared->path, below),
                            .handle = handle,
                            .summary = context.search && context.search->summary ? context.search->summary
                                                                                 : declared->summary,
                            .parameters = context.search ? context.search->parameters
                                          : context.link ? context.link->parameters
                                                         : NULL};
    if (!*below)
        route.root_rel = declared->root_rel ? declared->root_rel : context.kind->plural;
    router_add(runtime->router, context.kind->worker_type, &route, kept);
}

void routes_add(runtime_t *runtime, const kind_t *kind) {
    const carrel_resource_t *declared = kind->declared;
    if (declared->list)
        add(runtime, "", on_search, (resource_route_t){ROUTE_LIST, kind, .search = declared->list});
    else
        add(runtime, "", on_missing_list, (resource_route_t){ROUTE_REFUSAL, kind});
    add(runtime, "/:id", on_object, (resource_route_t){ROUTE_OBJECT, kind});
    for (const carrel_link_t *link = declared->links; link && link->rel; link++)
        if (link_has_targets(link))
            add(runtime, arena_format(runtime->arena, "/:id/%s", link->rel), on_link,
                (resource_route_t){ROUTE_LINK, kind, link});

    if (has_searches(kind))
        add(runtime, "/search", on_search_index, (resource_route_t){ROUTE_SEARCH_INDEX, kind});
    else
        add(runtime, "/search", on_unknown_search, (resource_route_t){ROUTE_REFUSAL, kind});
    add(runtime, "/search/:name", on_unknown_search, (resource_route_t){ROUTE_REFUSAL, kind});
    for (const carrel_search_t *search = declared->searches; search && search->name; search++)
        add(runtime, arena_format(runtime->arena, "/search/%s", search->name), on_search,
            (resource_route_t){ROUTE_SEARCH, kind, .search = search});
}
