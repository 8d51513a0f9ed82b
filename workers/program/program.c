// Puts a worker together and runs it.
#include "program/program.h"

#include "common/log.h"
#include "hal/description.h"
#include "hal/registry.h"
#include "program/arrival.h"
#include "program/plugins.h"
#include "repository/site.h"
#include "runtime/router.h"
#include "runtime/worker.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#define WORKER_TYPE(name) extern const carrel_worker_type_t name##_worker_type;
#include "worker_types.inc"
#undef WORKER_TYPE

const carrel_worker_type_t *const builtin_types[] = {
#define WORKER_TYPE(name) &name##_worker_type,
#include "worker_types.inc"
#undef WORKER_TYPE
    NULL,
};

#define WORKER_PART(name) extern const carrel_worker_type_t name##_part;
#include "worker_parts.inc"
#undef WORKER_PART

// More resources and routes of the built-in types, each under its type's name.
static const carrel_worker_type_t *const builtin_parts[] = {
#define WORKER_PART(name) &name##_part,
#include "worker_parts.inc"
#undef WORKER_PART
    NULL,
};

const option_t worker_options[] = {
    {"connect", "ENDPOINT", "A broker's endpoint; repeat it for each broker", "carrel.worker.connect"},
    {0},
};

const carrel_worker_type_t *program_builtin_type(const char *name) {
    const carrel_worker_type_t *const *type = builtin_types;
    while (*type && !text_equal((*type)->name, name))
        type++;
    return *type;
}

static bool add_own_type(runtime_t *runtime, const carrel_worker_type_t *own) {
    const carrel_worker_type_t *builtin = own ? program_builtin_type(own->name) : NULL;
    if (own && builtin != own && (builtin || !own->name)) {
        log_error("the name \"%s\" is missing, or is that of a built-in worker type; choose another",
                  own->name ? own->name : "");
        return false;
    }
    return !own || builtin || registry_add_type(runtime, own);
}

runtime_t *program_runtime(const carrel_settings_t *settings, const carrel_worker_type_t *own) {
    runtime_t *runtime = runtime_new(settings, &site_hooks);
    bool is_whole = true;
    for (const carrel_worker_type_t *const *part = builtin_parts; is_whole && *part; part++)
        is_whole = registry_add_type(runtime, *part);
    for (const carrel_worker_type_t *const *type = builtin_types; is_whole && *type; type++)
        is_whole = registry_add_type(runtime, *type);
    if (is_whole && add_own_type(runtime, own) && registry_check(runtime)) {
        plugins_load(runtime);
        return runtime;
    }
    runtime_destroy(runtime);
    return NULL;
}

static ready_t offer_of(runtime_t *runtime, const char *type) {
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host - 1);
    ready_t ready = {.type = type,
                     .backlog = MOST_BACKLOG,
                     .name = arena_format(runtime->arena, "%s:%d", host, getpid()),
                     .prefixes = router_prefixes(runtime->router, type),
                     // Every worker knows the built-in types itself.
                     .description = program_builtin_type(type) ? NULL : description_of(runtime, type)};
    for (size_t i = 0; i < runtime->router->routes.count; i++) {
        const route_t *route = runtime->router->routes.at[i];
        if (route->declared.needs_catalog && text_equal(route->type, type))
            *ARRAY_PUSH(runtime->arena, ready.catalog_paths) = route->declared.path;
    }
    return ready;
}

int program_run(const carrel_worker_type_t *type, const arguments_t *arguments) {
    const carrel_settings_t *settings = arguments_settings(arguments, true);
    if (!settings)
        return EXIT_FAILURE;
    const char *const *endpoints = carrel_settings_list(settings, "carrel.worker.connect");
    if (!*endpoints) {
        log_error("give a broker's endpoint with --connect, such as ipc:///run/carrel/broker");
        return EXIT_USAGE;
    }
    int status;
    if (!arrival_await_site(settings, &status))
        return status;
    runtime_t *runtime = program_runtime(settings, type);
    if (!runtime)
        return EXIT_FAILURE;
    log_configure(type->name, settings);
    ready_t ready = offer_of(runtime, type->name);
    status = worker_run(runtime, type, &ready, endpoints);
    runtime_destroy(runtime);
    return status;
}

int carrel_worker_main(const carrel_worker_type_t *type, int argc, char **argv) {
    arena_t *arena = arena_new();
    usage_t usage = {argv[0], "--dspace DIR --connect ENDPOINT...", "Runs a Carrel worker.", worker_options};
    arguments_t arguments;
    int status;
    if (arguments_parse(&arguments, arena, &usage, argc, argv, &status))
        status = program_run(type, &arguments);
    arena_destroy(arena);
    return status;
}
