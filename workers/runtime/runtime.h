// What a worker process holds between requests, and the way of one request through it.
#ifndef RUNTIME_RUNTIME_H
#define RUNTIME_RUNTIME_H

#include "common/map.h"
#include "proto/brokers.h"

#include <carrel/worker.h>

// What the runtime must ask the layer that knows the site's tables.
typedef struct {
    // Runs before each handler, and may fail the request.
    void (*admit)(carrel_request_t *request);
    bool (*is_anonymous)(carrel_request_t *request);
    // Whether the caller is one of those who all get the same answers.
    bool (*is_public)(carrel_request_t *request);

    // A statement's macros have a few forms, numbered below SQL_VARIANTS. This chooses the one for a request.
    int (*sql_variant)(carrel_request_t *request, const char *sql);
    // The text of @name(arguments), which may hold more macros; NULL if there is no such macro.
    const char *(*sql_macro)(carrel_request_t *request, int variant, const char *name,
                             const texts_t *arguments);
    // The value of ${name}.
    const char *(*sql_value)(carrel_request_t *request, const char *name);
} site_hooks_t;

enum { SQL_VARIANTS = 6 };

typedef struct runtime {
    arena_t *arena; // lives as long as the process
    const carrel_settings_t *settings;
    const site_hooks_t *site;
    struct router *router;
    struct database *database;
    map_t services;
    const char *own_type; // routes of other types are sent back to the broker; NULL to serve all
    brokers_t *brokers;   // NULL outside a worker
    arena_t *request_arena;
    buffer_t body;
} runtime_t;

runtime_t *runtime_new(const carrel_settings_t *settings, const site_hooks_t *site);
void runtime_destroy(runtime_t *self);

// The state of a service, created if need be.
void *runtime_service(runtime_t *self, const carrel_service_t *service);

// Routes and answers a request. The reply holds until runtime_release(), which must follow.
const reply_t *runtime_answer(runtime_t *self, const request_message_t *message);
// Runs a handler as an anonymous request of its own, without a deadline: for start-up work and commands.
// `context` is what request_context() gives it. runtime_release() must follow.
const carrel_request_t *runtime_run(runtime_t *self, const carrel_route_t *route, void *context);
void runtime_release(runtime_t *self);

#endif
