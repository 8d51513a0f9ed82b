// The way of one request through a worker: route, check, handle in a transaction, and turn the outcome into a
// reply.
#include "runtime/runtime.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/settings.h"
#include "runtime/database.h"
#include "runtime/request.h"
#include "runtime/router.h"

enum { MOST_RUNS = 6, KEPT_BODY_BYTES = 1024 * 1024 };

runtime_t *runtime_new(const carrel_settings_t *settings, const site_hooks_t *site) {
    arena_t *arena = arena_new();
    runtime_t *self = ARENA_NEW(arena, runtime_t);
    *self = (runtime_t){.arena = arena,
                        .settings = settings,
                        .site = site,
                        .router = router_new(arena),
                        .database = database_new(settings),
                        .request_arena = arena_new()};
    return self;
}

void runtime_destroy(runtime_t *self) {
    if (!self)
        return;
    arena_destroy(self->request_arena);
    database_destroy(self->database);
    buffer_free(&self->body);
    arena_destroy(self->arena);
}

void *runtime_service(runtime_t *self, const carrel_service_t *service) {
    uintptr_t key = (uintptr_t)service;
    void *state = map_find(&self->services, &key, sizeof key);
    if (!state) {
        state = service->create(self->settings);
        *map_place(&self->services, self->arena, &key, sizeof key) = state;
        if (state && service->destroy)
            arena_on_free(self->arena, service->destroy, state);
    }
    return state;
}

static void handle_once(runtime_t *self, carrel_request_t *request) {
    const carrel_route_t *route = &request->route->declared;
    database_begin(self->database, request, route->writes, &request->route->usual_round_trips);
    if (!self->brokers || !brokers_is_cancelled(self->brokers))
        self->site->admit(request);
    else
        carrel_fail(request, 504, "The request was cancelled before it began");
    if (!carrel_failed(request) && request_check_parameters(request, route->parameters))
        route->handle(request);
    bool is_public = http_is_read(request->method) && !route->uncached && !request->is_uncached &&
                     !route->writes && !carrel_failed(request) && self->site->is_public(request);
    database_settle(self->database);
    request->reply.public_until = is_public ? database_day_end(self->database) : 0;
    request->reply.changed = route->writes && !request->is_unchanged;
}

// `route` is NULL to find it by the path. A run that saw outdated rows, or lost its connection, is repeated.
static carrel_request_t *handle(runtime_t *self, const request_message_t *message, route_t *route) {
    int64_t deadline_ms = clock_ms() + message->timeout_ms;
    bool has_started_over = false;
    for (int run = 1;; run++) {
        carrel_request_t *request = request_new(self, message, deadline_ms);
        request->has_started_over = has_started_over;
        request->route = route;
        if (!route && !router_find(self->router, request))
            return request;
        if (self->own_type && !route && !text_equal(request->route->type, self->own_type)) {
            request->reply.pool = request->route->type;
            carrel_fail(request, 503, "This path is for the workers of type \"%s\"", request->route->type);
            return request;
        }
        handle_once(self, request);
        bool wants_rerun = database_wants_rerun(self->database);
        if (!(wants_rerun || request->starts_over) || run == MOST_RUNS)
            return request;
        has_started_over |= request->starts_over && !wants_rerun;
        runtime_release(self);
    }
}

static void complete_reply(runtime_t *self, carrel_request_t *request) {
    reply_t *reply = &request->reply;
    if (request->error) {
        self->body.size = 0;
        carrel_json_t json = {.out = &self->body};
        json_error(&json, (int)reply->status, request->error,
                   arena_format(request->arena, "%s%s", settings_server_path(self->settings), request->path));
        request->content_type = "application/json;charset=UTF-8";
        *reply = (reply_t){.status = reply->status,
                           .headers = request->lasting_headers,
                           .pool = reply->pool,
                           .unserved = reply->unserved};
        if (reply->status == 503)
            pairs_add(&reply->headers, request->arena, "Retry-After", "1");
    } else {
        for (size_t i = 0; i < request->lasting_headers.count; i++)
            *ARRAY_PUSH(request->arena, reply->headers) = request->lasting_headers.at[i];
    }
    reply->body = (bytes_t){self->body.bytes, self->body.size};
    if (!reply->status)
        reply->status = reply->body.size || reply->file ? 200 : 204;
    if (reply->body.size || reply->file)
        pairs_add(&reply->headers, request->arena, "Content-Type", request->content_type);
}

const reply_t *runtime_answer(runtime_t *self, const request_message_t *message) {
    int64_t started_us = clock_us();
    log_set_request(message->trace);
    database_usage_t before = database_usage(self->database);
    carrel_request_t *request = handle(self, message, NULL);
    complete_reply(self, request);
    database_usage_t after = database_usage(self->database);
    request->reply.statements = after.statements - before.statements;
    request->reply.sql_us = after.waited_us - before.waited_us;
    request->reply.write_us = clock_us() - started_us - request->reply.sql_us;
    return &request->reply;
}

const carrel_request_t *runtime_run(runtime_t *self, const carrel_route_t *route, void *context) {
    static const request_message_t message = {.method = "GET", .path = "/", .timeout_ms = INT32_MAX};
    return handle(self, &message, &(route_t){.declared = *route, .context = context});
}

void runtime_release(runtime_t *self) {
    database_release(self->database);
    arena_reset(self->request_arena);
    self->body.size = 0;
    if (self->body.capacity > KEPT_BODY_BYTES)
        buffer_free(&self->body);
    log_set_request(NULL);
}
