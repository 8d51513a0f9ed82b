// What a worker type tells the broker about itself.
#include "hal/description.h"

#include "common/json.h"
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

const char *description_of(runtime_t *runtime, const char *type) {
    carrel_json_t json = {.out = buffer_in(runtime->arena)};
    carrel_json_open(&json, NULL);
    write_links(runtime, runtime->arena, type, &json);
    carrel_json_close(&json);
    return buffer_text(json.out);
}

const char *description_links(runtime_t *runtime, arena_t *arena) {
    carrel_json_t json = {.out = buffer_in(arena)};
    carrel_json_open(&json, NULL);
    write_links(runtime, arena, NULL, &json);
    carrel_json_close(&json);
    return buffer_text(json.out);
}
