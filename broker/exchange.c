// One HTTP request inside the broker.
#include "broker/exchange.h"

#include "common/clock.h"
#include "common/json.h"
#include "common/settings.h"
#include "proto/etag.h"

#include <microhttpd.h>
#include <poll.h>
#include <unistd.h>

exchange_t *exchange_new(struct MHD_Connection *connection, const char *target) {
    arena_t *arena = arena_new();
    exchange_t *self = ARENA_NEW(arena, exchange_t);
    *self = (exchange_t){.arena = arena,
                         .connection = connection,
                         .target = arena_copy_text(arena, target),
                         .body = buffer_in(arena),
                         .started_us = clock_us(),
                         .file.descriptor = -1};
    return self;
}

static void close_file(exchange_t *self) {
    if (self->file.descriptor >= 0)
        close(self->file.descriptor);
    self->file.descriptor = -1;
}

void exchange_destroy(exchange_t *self) {
    if (!self)
        return;
    close_file(self);
    arena_destroy(self->arena);
}

exchange_t *exchange_new_own(const carrel_settings_t *settings, const char *method, const char *path) {
    exchange_t *self = exchange_new(NULL, "");
    self->target = arena_format(self->arena, "%s%s", settings_server_path(settings), path);
    self->request =
        (request_message_t){.method = method, .path = arena_copy_text(self->arena, path), .query = ""};
    return self;
}

const char *exchange_header(const exchange_t *self, const char *name) {
    return pairs_header(&self->request.headers, name);
}

void exchange_add_header(exchange_t *self, const char *name, const char *value) {
    pairs_add(&self->reply.headers, self->arena, name, value);
}

void exchange_default_header(exchange_t *self, const char *name, const char *value) {
    if (!pairs_header(&self->reply.headers, name))
        exchange_add_header(self, name, value);
}

reply_t reply_copy(arena_t *arena, const reply_t *reply) {
    reply_t copy = *reply;
    copy.headers = (pairs_t){0};
    for (size_t i = 0; i < reply->headers.count; i++)
        pairs_add(&copy.headers, arena, arena_copy_text(arena, reply->headers.at[i].name),
                  arena_copy_text(arena, reply->headers.at[i].value));
    copy.body.bytes = arena_copy(arena, reply->body.bytes, reply->body.size);
    copy.file = arena_copy_text(arena, reply->file);
    copy.report_path = arena_copy_text(arena, reply->report_path);
    copy.report_body = arena_copy_text(arena, reply->report_body);
    copy.pool = arena_copy_text(arena, reply->pool);
    return copy;
}

void exchange_set_error(exchange_t *self, int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(self->arena, format, arguments);
    va_end(arguments);
    carrel_json_t json = {.out = buffer_in(self->arena)};
    json_error(&json, status, message, arena_copy(self->arena, self->target, strcspn(self->target, "?")));
    close_file(self);
    self->gzip = (bytes_t){0};
    self->reply = (reply_t){.status = status, .body = {json.out->bytes, json.out->size}};
    exchange_add_header(self, "Content-Type", "application/json;charset=UTF-8");
    exchange_add_header(self, "ETag", etag_of(self->arena, json.out->bytes, json.out->size));
    if (status == 503)
        exchange_add_header(self, "Retry-After", "1");
}

bool exchange_is_abandoned(const exchange_t *self) {
    if (!self->connection)
        return false;
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(self->connection, MHD_CONNECTION_INFO_CONNECTION_FD);
    struct pollfd socket = {.fd = info->connect_fd, .events = POLLRDHUP};
    return poll(&socket, 1, 0) > 0;
}
