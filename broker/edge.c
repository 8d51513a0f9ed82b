// The HTTP server, on libmicrohttpd with an outside event loop.
#include "broker/edge.h"

#include "broker/client.h"
#include "broker/cors.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings.h"

#include <inttypes.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <sys/random.h>
#include <unistd.h>

enum { HEADER_ROOM = 32 * 1024 };

struct edge {
    struct MHD_Daemon *daemon;
    const carrel_settings_t *settings;
    edge_handler_t *handler;
    void *context;
    size_t url_limit, body_limit, open_exchanges;
    int64_t timeout_ms;
    uint32_t trace_prefix;
    uint64_t trace_count;
    bool has_resumed, is_draining;
};

// The handler only sees a decoded path, in which "%2F" and "/" are the same. This sees the URL as it was
// sent.
static void *on_url(void *context, const char *url, struct MHD_Connection *connection) {
    edge_t *self = context;
    self->open_exchanges++;
    return exchange_new(connection, url ? url : "");
}

static void on_completed(void *context, struct MHD_Connection *connection, void **exchange,
                         enum MHD_RequestTerminationCode code) {
    (void)connection, (void)code;
    edge_t *self = context;
    self->open_exchanges -= *exchange != NULL;
    exchange_destroy(*exchange);
    *exchange = NULL;
}

static enum MHD_Result on_header(void *context, enum MHD_ValueKind kind, const char *name,
                                 const char *value) {
    (void)kind;
    exchange_t *exchange = context;
    pairs_add(&exchange->request.headers, exchange->arena, name, value ? value : "");
    return MHD_YES;
}

static void refuse_body(const edge_t *self, exchange_t *exchange) {
    exchange_set_error(exchange, 413, "The request's body is larger than %zu bytes (carrel.limit.body)",
                       self->body_limit);
}

static void read_head(edge_t *self, exchange_t *exchange, const char *method) {
    request_message_t *request = &exchange->request;
    exchange->has_headers = true;
    request->method = method;
    request->trace =
        arena_format(exchange->arena, "%08" PRIx32 "-%" PRIx64, self->trace_prefix, ++self->trace_count);
    MHD_get_connection_values(exchange->connection, MHD_HEADER_KIND, on_header, exchange);
    request->client = client_address(self->settings, exchange);

    size_t path_size = strcspn(exchange->target, "?");
    const char *path = arena_copy(exchange->arena, exchange->target, path_size);
    const char *below = text_after(path, settings_server_path(self->settings));
    request->path = below && *below ? below : "/";
    request->query = exchange->target + path_size + (exchange->target[path_size] == '?');

    int64_t length = 0;
    text_to_integer(exchange_header(exchange, "Content-Length"), &length);
    if (strlen(exchange->target) > self->url_limit)
        exchange_set_error(exchange, 414, "The URL is longer than %zu bytes (carrel.limit.url)",
                           self->url_limit);
    else if (length > (int64_t)self->body_limit)
        refuse_body(self, exchange);
    else if (!below || *request->path != '/')
        exchange_set_error(exchange, 404, "This endpoint is not found in the system; the API is at %s/api",
                           settings_server_url(self->settings));
}

static void read_body(edge_t *self, exchange_t *exchange, const char *bytes, size_t size) {
    if (!exchange->reply.status && exchange->body->size + size > self->body_limit)
        refuse_body(self, exchange);
    if (!exchange->reply.status)
        buffer_add(exchange->body, bytes, size);
}

static struct MHD_Response *response_for(exchange_t *exchange) {
    if (exchange->file.descriptor < 0)
        return MHD_create_response_from_buffer(exchange->reply.body.size, (void *)exchange->reply.body.bytes,
                                               MHD_RESPMEM_PERSISTENT);
    struct MHD_Response *response = MHD_create_response_from_fd_at_offset64(
        exchange->file.size, exchange->file.descriptor, exchange->file.offset);
    if (response)
        exchange->file.descriptor = -1; // the response closes it
    return response;
}

static enum MHD_Result respond(edge_t *self, exchange_t *exchange) {
    cors_add_headers(self->settings, exchange);
    exchange_add_header(exchange, "X-Request-Id", exchange->request.trace);
    exchange_add_header(exchange, "X-Content-Type-Options", "nosniff");
    if (self->is_draining)
        exchange_add_header(exchange, "Connection", "close");
    struct MHD_Response *response = response_for(exchange);
    if (!response)
        return MHD_NO;
    // The library refuses a name or a value with a line break in it.
    for (size_t i = 0; i < exchange->reply.headers.count; i++)
        MHD_add_response_header(response, exchange->reply.headers.at[i].name,
                                exchange->reply.headers.at[i].value);
    enum MHD_Result result =
        MHD_queue_response(exchange->connection, (unsigned)exchange->reply.status, response);
    MHD_destroy_response(response);
    if (log_wants(LOG_LEVEL_DEBUG)) // without the query, which may hold a token or a password
        log_debug("request %s: %s %s from %s: %" PRId64 " in %" PRId64 " us", exchange->request.trace,
                  exchange->request.method, exchange->request.path, exchange->request.client,
                  exchange->reply.status, clock_us() - exchange->started_us);
    return result;
}

static void submit(edge_t *self, exchange_t *exchange) {
    exchange->is_submitted = true;
    exchange->request.body = (bytes_t){exchange->body->bytes, exchange->body->size};
    exchange->deadline_ms = clock_ms() + self->timeout_ms;
    if (exchange->reply.status || cors_answers(self->settings, exchange))
        exchange->is_answered = true;
    else
        self->handler(self->context, exchange);
}

// Called once for the head, once for each piece of the body, once at its end, and again after a resume.
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *data,
                                  size_t *data_size, void **state) {
    (void)url, (void)version;
    edge_t *self = context;
    exchange_t *exchange = *state;
    if (!exchange->has_headers) {
        read_head(self, exchange, method);
        // Answering now closes the connection, which is right only for a body that is not worth reading.
        return exchange->reply.status == 413 ? respond(self, exchange) : MHD_YES;
    }
    if (*data_size) {
        read_body(self, exchange, data, *data_size);
        *data_size = 0;
        return MHD_YES;
    }
    if (!exchange->is_submitted)
        submit(self, exchange);
    if (exchange->is_answered)
        return respond(self, exchange);
    exchange->is_suspended = true;
    MHD_suspend_connection(connection);
    return MHD_YES;
}

edge_t *edge_new(const carrel_settings_t *settings, int listener, edge_handler_t *handler, void *context) {
    edge_t *self = memory_zeroed(sizeof *self);
    *self = (edge_t){.settings = settings,
                     .handler = handler,
                     .context = context,
                     .url_limit = (size_t)settings_own_number(settings, "carrel.limit.url"),
                     .body_limit = (size_t)settings_own_number(settings, "carrel.limit.body"),
                     .timeout_ms = settings_own_number(settings, "carrel.request.timeout")};
    if (getrandom(&self->trace_prefix, sizeof self->trace_prefix, 0) < 0)
        self->trace_prefix = (uint32_t)getpid();
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, settings_own_number(settings, "carrel.http.connections"), NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, settings_own_number(settings, "carrel.http.idle") / 1000, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, (intptr_t)self->url_limit + HEADER_ROOM, NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL}, // or the library does not use sendfile
        {MHD_OPTION_END, 0, NULL},
    };
    self->daemon = MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, self,
                                    MHD_OPTION_URI_LOG_CALLBACK, on_url, self, MHD_OPTION_NOTIFY_COMPLETED,
                                    on_completed, self, MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    if (self->daemon)
        return self;
    log_error("cannot start the HTTP server");
    free(self);
    return NULL;
}

void edge_destroy(edge_t *self) {
    if (!self)
        return;
    MHD_run(self->daemon); // stopping with a connection that is still suspended would abort
    MHD_stop_daemon(self->daemon);
    free(self);
}

int edge_descriptor(const edge_t *self) {
    return MHD_get_daemon_info(self->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
}

int edge_timeout_ms(const edge_t *self, int longest) {
    MHD_UNSIGNED_LONG_LONG timeout;
    if (self->has_resumed) // the library's own timeout does not count those
        return 0;
    return MHD_get_timeout(self->daemon, &timeout) == MHD_YES && timeout < (unsigned)longest ? (int)timeout
                                                                                             : longest;
}

void edge_run(edge_t *self) {
    self->has_resumed = false;
    MHD_run(self->daemon);
}

void edge_answer(edge_t *self, exchange_t *exchange) {
    exchange->is_answered = true;
    if (exchange->is_suspended) {
        exchange->is_suspended = false;
        self->has_resumed = true;
        MHD_resume_connection(exchange->connection);
    }
}

void edge_drain(edge_t *self) {
    if (!self->is_draining)
        close(MHD_quiesce_daemon(self->daemon));
    self->is_draining = true;
}

size_t edge_open_exchanges(const edge_t *self) {
    return self->open_exchanges;
}
