// What a worker type tells the broker about itself.
#include "hal/description.h"

#include "common/json.h"
#include "hal/routes.h"
#include "runtime/router.h"

// A route that needs a parameter is linked as a template, which the UI fills in.
static const char *link_to(arena_t *arena, const carrel_route_t *route) {
    if (route->parameters && route->parameters->required)
        return arena_format(arena, "%s{?%s}", route->path, route->parameters->name);
    return route->path;
}

static void write_links(runtime_t *runtime, arena_t *arena, const char *type, carrel_json_t *json) {
    carrel_json_open(json, "links");
    for (size_t i = 0; i < runtime->router->routes.count; i++) {
        const route_t *route = runtime->router->routes.at[i];
        if (route->declared.root_rel && (!type || text_equal(route->type, type)))
            carrel_json_text(json, route->declared.root_rel, link_to(arena, &route->declared));
    }
    carrel_json_close(json);
}

static void write_text(carrel_json_t *json, const char *key, const char *text) {
    if (text)
        carrel_json_text(json, key, text);
}

static void write_flag(carrel_json_t *json, const char *key, bool is_set) {
    if (is_set)
        carrel_json_boolean(json, key, true);
}

static void write_kind(carrel_json_t *json, const char *key, carrel_kind_t kind) {
    static const char *const names[] = {
        [CARREL_TEXT] = "string",     [CARREL_UUID] = "uuid",     [CARREL_INTEGER] = "integer",
        [CARREL_BOOLEAN] = "boolean", [CARREL_OBJECT] = "object", [CARREL_ARRAY] = "array"};
    write_text(json, key, kind <= CARREL_ARRAY ? names[kind] : NULL);
}

static void write_parameters(carrel_json_t *json, const carrel_parameter_t *parameter) {
    carrel_json_open_array(json, "parameters");
    for (; parameter && parameter->name; parameter++) {
        carrel_json_open(json, NULL);
        carrel_json_text(json, "name", parameter->name);
        write_kind(json, "kind", parameter->kind);
        write_flag(json, "required", parameter->required);
        write_flag(json, "repeated", parameter->repeated);
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
}

static void write_answer(carrel_json_t *json, const resource_route_t *route) {
    const carrel_link_t *link = route->link;
    const carrel_search_t *search = route->search;
    write_kind(json, "id", route->kind->declared->id);
    if (route->role == ROUTE_SEARCH_INDEX)
        return;
    bool is_page = link ? link->many : search && !search->single;
    carrel_json_text(json, "answer", is_page ? "page" : "object");
    write_text(json, "resource", link ? link->to : route->kind->declared->name);
    if (is_page)
        carrel_json_text(json, "key", link ? link->rel : route->kind->plural);
    write_flag(json, "optional", !is_page && (link ? !link->absent_status : search != NULL));
    write_flag(json, "sortable", link ? link->sortable : search && search->sortable);
}

static const char *summary_of(arena_t *arena, const route_t *route) {
    const resource_route_t *context = route->context;
    if (context && context->role == ROUTE_LINK)
        return arena_format(arena, "Follows the link \"%s\" of one %s", context->link->rel,
                            context->kind->type);
    if (context && context->role == ROUTE_SEARCH_INDEX)
        return arena_format(arena, "Links to the search methods for %s", context->kind->plural);
    if (context && context->role == ROUTE_LIST && !context->search->summary)
        return arena_format(arena, "Lists the %s", context->kind->plural);
    return route->declared.summary;
}

static void write_routes(runtime_t *runtime, arena_t *arena, const char *type, carrel_json_t *json) {
    carrel_json_open_array(json, "routes");
    for (size_t i = 0; i < runtime->router->routes.count; i++) {
        const route_t *route = runtime->router->routes.at[i];
        if (type && !text_equal(route->type, type))
            continue;
        const resource_route_t *context = route->context;
        if (context && context->role == ROUTE_REFUSAL)
            continue;
        carrel_json_open(json, NULL);
        carrel_json_text(json, "method", route->declared.method);
        carrel_json_text(json, "path", route->declared.path);
        write_text(json, "summary", summary_of(arena, route));
        write_text(json, "produces", route->declared.produces);
        write_parameters(json, route->declared.parameters);
        if (context)
            write_answer(json, context);
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
}

static void write_resource(const kind_t *kind, carrel_json_t *json) {
    const carrel_resource_t *declared = kind->declared;
    carrel_json_text(json, "name", declared->name);
    carrel_json_text(json, "type", kind->type);
    write_text(json, "summary", declared->summary);
    carrel_json_open_array(json, "properties");
    for (const carrel_property_t *property = declared->properties; property && property->name; property++) {
        carrel_json_open(json, NULL);
        carrel_json_text(json, "name", property->name);
        write_kind(json, "kind", property->kind);
        write_flag(json, "optional", property->optional);
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
    carrel_json_open_array(json, "links");
    for (const carrel_link_t *link = declared->links; link && link->rel; link++) {
        carrel_json_open(json, NULL);
        carrel_json_text(json, "rel", link->rel);
        write_text(json, "to", link->to);
        write_flag(json, "many", link->many);
        write_flag(json, "embeds", link_has_targets(link) && link->embed != CARREL_EMBED_NEVER);
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
}

static void write_projection(const carrel_projection_t *projection, carrel_json_t *json) {
    carrel_json_text(json, "name", projection->name);
    write_text(json, "summary", projection->summary);
    write_parameters(json, projection->parameters);
    if (!projection->resources)
        return;
    carrel_json_open_array(json, "resources");
    for (const char *const *name = projection->resources; *name; name++)
        carrel_json_text(json, NULL, *name);
    carrel_json_close_array(json);
}

static const char *describe(runtime_t *runtime, arena_t *arena, const char *type) {
    const registry_t *registry = registry_of(runtime);
    carrel_json_t json = {.out = buffer_in(arena)};
    carrel_json_open(&json, NULL);
    write_links(runtime, arena, type, &json);
    write_routes(runtime, arena, type, &json);
    carrel_json_open_array(&json, "resources");
    for (size_t i = 0; i < registry->kinds.count; i++) {
        if (type && !text_equal(registry->kinds.at[i]->worker_type, type))
            continue;
        carrel_json_open(&json, NULL);
        write_resource(registry->kinds.at[i], &json);
        carrel_json_close(&json);
    }
    carrel_json_close_array(&json);
    carrel_json_open_array(&json, "projections");
    for (size_t i = 0; i < registry->projections.count; i++) {
        carrel_json_open(&json, NULL);
        write_projection(registry->projections.at[i], &json);
        carrel_json_close(&json);
    }
    carrel_json_close_array(&json);
    carrel_json_close(&json);
    return buffer_text(json.out);
}

const char *description_of(runtime_t *runtime, const char *type) {
    return describe(runtime, runtime->arena, type);
}

const char *description_whole(runtime_t *runtime, arena_t *arena) {
    return describe(runtime, arena, NULL);
}

const char *description_links(runtime_t *runtime, arena_t *arena) {
    carrel_json_t json = {.out = buffer_in(arena)};
    carrel_json_open(&json, NULL);
    write_links(runtime, arena, NULL, &json);
    carrel_json_close(&json);
    return buffer_text(json.out);
}
