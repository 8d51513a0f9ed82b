// One request inside a worker, and the reply to it.
#include "runtime/request.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/settings.h"
#include "runtime/router.h"

#include <strings.h>

static const char hal_type[] = "application/hal+json;charset=UTF-8";

static void read_query(carrel_request_t *self, const char *query) {
    if (query && !url_parse_query(self->arena, query, &self->parameters))
        carrel_fail(self, 400, "The query has a broken %%-escape, a NUL, or bytes that are not UTF-8");
}

carrel_request_t *request_new(runtime_t *runtime, const request_message_t *message, int64_t deadline_ms) {
    carrel_request_t *self = ARENA_NEW(runtime->request_arena, carrel_request_t);
    *self = (carrel_request_t){.arena = runtime->request_arena,
                               .runtime = runtime,
                               .message = message,
                               .outermost = self,
                               .method = message->method,
                               .path = message->path,
                               .deadline_ms = deadline_ms,
                               .json.out = &runtime->body,
                               .content_type = hal_type};
    read_query(self, message->query);
    return self;
}

const carrel_request_t *request_call(carrel_request_t *self, const char *target) {
    size_t path_size = strcspn(target, "?");
    carrel_request_t *call = ARENA_NEW(self->arena, carrel_request_t);
    *call = (carrel_request_t){.arena = self->arena,
                               .runtime = self->runtime,
                               .message = self->message,
                               .outermost = self->outermost,
                               .method = "GET",
                               .path = arena_copy(self->arena, target, path_size),
                               .deadline_ms = self->deadline_ms,
                               .json.out = buffer_in(self->arena)};
    read_query(call, target[path_size] ? target + path_size + 1 : NULL);
    if (router_find(self->runtime->router, call) &&
        request_check_parameters(call, call->route->declared.parameters))
        call->route->declared.handle(call);
    self->is_uncached |= call->is_uncached || (call->route && call->route->declared.uncached);
    return call;
}

bool request_share_error(carrel_request_t *self, const carrel_request_t *call) {
    if (call->error)
        carrel_fail(self, (int)call->reply.status, "%s", call->error);
    return !carrel_failed(self);
}

void request_relay(carrel_request_t *self, const char *target) {
    const carrel_request_t *call = request_call(self, target);
    if (request_share_error(self, call))
        buffer_add(self->json.out, call->json.out->bytes, call->json.out->size);
}

void **request_slot(carrel_request_t *self, const void *key) {
    void ***slot = (void ***)map_place(&self->outermost->slots, self->arena, &key, sizeof key);
    if (!*slot) // a place in the map would move as the map grows
        *slot = ARENA_NEW(self->arena, void *);
    return *slot;
}

void *request_context(const carrel_request_t *self) {
    return self->route->context;
}

char *request_url(carrel_request_t *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *path = arena_vformat(self->arena, format, arguments);
    va_end(arguments);
    return arena_format(self->arena, "%s%s", settings_server_url(self->runtime->settings), path);
}

void request_start_over(carrel_request_t *self) {
    self->outermost->starts_over = !carrel_failed(self);
    carrel_fail(self->outermost, 503, "The site keeps changing");
}

bool request_keep_alive(carrel_request_t *self) {
    brokers_t *brokers = self->runtime->brokers;
    if (brokers)
        brokers_wait(brokers, -1, 0, 0);
    if (clock_ms() >= self->deadline_ms || (brokers && brokers_is_cancelled(brokers)))
        carrel_fail(self->outermost, 504, "The request was not answered in time (carrel.request.timeout)");
    return !carrel_failed(self);
}

static const char *objection(carrel_kind_t kind, const char *value) {
    int64_t number = 0;
    if (kind == CARREL_UUID && !text_is_uuid(value))
        return "a UUID";
    if (kind == CARREL_INTEGER && (!text_to_integer(value, &number) || number != (int32_t)number))
        return "a whole number";
    if (kind == CARREL_BOOLEAN && !text_to_boolean(value, &(bool){0}))
        return "true or false";
    return NULL;
}

bool request_check_parameters(carrel_request_t *self, const carrel_parameter_t *parameters) {
    for (const carrel_parameter_t *wanted = parameters; wanted && wanted->name; wanted++) {
        bool is_given = false;
        for (const pair_t *given = self->parameters.at;
             given && given < self->parameters.at + self->parameters.count; given++) {
            if (!text_equal(given->name, wanted->name))
                continue;
            is_given |= *given->value || wanted->kind == CARREL_TEXT;
            const char *right = *given->value ? objection(wanted->kind, given->value) : NULL;
            if (right)
                return carrel_fail(self, 400, "The parameter \"%s\" must be %s", wanted->name, right);
        }
        if (wanted->required && !is_given)
            return carrel_fail(self, wanted->missing_status ? wanted->missing_status : 400,
                               "Required Parameter[%s] Missing", wanted->name);
    }
    return true;
}

const char *carrel_request_segment(const carrel_request_t *self, const char *name) {
    return pairs_get(&self->segments, name, 0);
}

const char *carrel_request_parameter(const carrel_request_t *self, const char *name) {
    return pairs_get(&self->parameters, name, 0);
}

const char *carrel_request_parameter_at(const carrel_request_t *self, const char *name, size_t index) {
    return pairs_get(&self->parameters, name, index);
}

// The broker's cache has these in its key, or leaves a request with them alone.
static bool is_known_to_cache(const char *header) {
    static const char *const known[] = {"Authorization", "X-On-Behalf-Of", "Accept", "Accept-Language"};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcasecmp(header, known[i]) == 0)
            return true;
    return false;
}

const char *carrel_request_header(const carrel_request_t *self, const char *name) {
    self->outermost->is_uncached |= !is_known_to_cache(name); // its absence may shape the answer too
    return pairs_header(&self->message->headers, name);
}

const char *carrel_request_body(const carrel_request_t *self, size_t *size) {
    *size = self->message->body.size;
    return *size ? self->message->body.bytes : "";
}

const carrel_settings_t *carrel_request_settings(const carrel_request_t *self) {
    return self->runtime->settings;
}

void *carrel_request_service(carrel_request_t *self, const carrel_service_t *service) {
    return runtime_service(self->runtime, service);
}

void *carrel_request_alloc(carrel_request_t *self, size_t size) {
    return arena_alloc(self->arena, size);
}

char *carrel_request_format(carrel_request_t *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vformat(self->arena, format, arguments);
    va_end(arguments);
    return text;
}

carrel_json_t *carrel_reply_json(carrel_request_t *self) {
    return &self->json;
}

void carrel_reply_text(carrel_request_t *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(self->json.out, format, arguments);
    va_end(arguments);
}

void carrel_reply_status(carrel_request_t *self, int status) {
    if (!self->error)
        self->reply.status = status;
}

void carrel_reply_header(carrel_request_t *self, const char *name, const char *value) {
    value = arena_copy_text(self->arena, value);
    if (strcasecmp(name, "Content-Type") == 0)
        self->content_type = value;
    else
        pairs_add(&self->reply.headers, self->arena, arena_copy_text(self->arena, name), value);
}

static void fail(carrel_request_t *self, int status, const char *format, va_list arguments) {
    if (self->error)
        return;
    self->error = arena_vformat(self->arena, format, arguments);
    self->reply.status = status;
}

bool carrel_fail(carrel_request_t *self, int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fail(self, status, format, arguments);
    va_end(arguments);
    return false;
}

bool request_unserved(carrel_request_t *self, int status, const char *format, ...) {
    self->reply.unserved |= !self->error;
    va_list arguments;
    va_start(arguments, format);
    fail(self, status, format, arguments);
    va_end(arguments);
    return false;
}

bool carrel_deny(carrel_request_t *self) {
    if (self->runtime->site->is_anonymous(self))
        return carrel_fail(self, 401, "Authentication is required");
    return carrel_fail(self, 403, "Access is denied");
}

bool carrel_failed(const carrel_request_t *self) {
    return self->error || self->outermost->error;
}
