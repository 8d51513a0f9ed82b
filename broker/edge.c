// The HTTP server, on libmicrohttpd with an outside event loop.
#include "broker/edge.h"

#include "broker/connections.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/settings.h"

#include <inttypes.h>
#include <microhttpd.h>
#include <stdio.h>
#include <sys/random.h>
#include <unistd.h>

enum {
    LIBRARY_ROOM = 8 * 1024, // for its records of the headers, and the response's head
    STREAM_BLOCK = 64 * 1024,
    // A client that is still sending loses an answer that closes the connection, so a refused body is read.
    LARGEST_DISCARDED = 64 * 1024 * 1024,
    BODIES_AT_ONCE = 64, // of the largest size, in memory
};

struct edge {
    arena_t *arena;
    struct MHD_Daemon *daemon;
    const carrel_settings_t *settings;
    edge_hooks_t hooks;
    connections_t connections;
    ranges_t proxies;
    size_t url_limit, header_limit, body_limit, buffered, open_exchanges;
    int64_t timeout_ms;
    char trace_prefix[sizeof "01234567-"];
    uint64_t trace_count;
    bool has_resumed, is_draining;
};

static connection_t *record_of(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static void on_connection(void *context, struct MHD_Connection *connection, void **record,
                          enum MHD_ConnectionNotificationCode code) {
    edge_t *self = context;
    if (code == MHD_CONNECTION_NOTIFY_CLOSED) {
        connections_remove(&self->connections, *record);
        return;
    }
    int socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    *record =
        connections_add(&self->connections, socket,
                        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
}

// The handler only sees a decoded path, in which "%2F" and "/" are the same. This sees the URL as it was
// sent.
static void *on_url(void *context, const char *url, struct MHD_Connection *connection) {
    edge_t *self = context;
    self->open_exchanges++;
    connections_move(&self->connections, record_of(connection), PHASE_HEAD);
    exchange_t *exchange = exchange_new(connection, url ? url : "");
    exchange->edge = self;
    return exchange;
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode code) {
    (void)code;
    edge_t *self = context;
    exchange_t *exchange = *state;
    if (!exchange)
        return;
    connections_move(&self->connections, record_of(connection), PHASE_IDLE);
    self->open_exchanges--;
    self->buffered -= exchange->body->size;
    exchange_destroy(exchange);
    *state = NULL;
}

static enum MHD_Result on_header(void *context, enum MHD_ValueKind kind, const char *name,
                                 const char *value) {
    (void)kind;
    exchange_t *exchange = context;
    pairs_add(&exchange->request.headers, exchange->arena, name, value ? value : "");
    return MHD_YES;
}

static const char *next_trace(edge_t *self, arena_t *arena) {
    char digits[24];
    size_t at = sizeof digits;
    for (uint64_t rest = ++self->trace_count; rest; rest /= 10)
        digits[--at] = (char)('0' + rest % 10);
    char *trace = arena_alloc(arena, sizeof self->trace_prefix + sizeof digits);
    memcpy(stpcpy(trace, self->trace_prefix), digits + at, sizeof digits - at);
    return trace;
}

static size_t size_of(const pairs_t *headers) {
    size_t size = 0;
    for (size_t i = 0; i < headers->count; i++)
        size += strlen(headers->at[i].name) + strlen(": \r\n") + strlen(headers->at[i].value);
    return size;
}

static void read_head(edge_t *self, exchange_t *exchange) {
    request_message_t *request = &exchange->request;
    request->trace = next_trace(self, exchange->arena);
    MHD_get_connection_values(exchange->connection, MHD_HEADER_KIND, on_header, exchange);
    exchange->peer = record_of(exchange->connection)->address;
    request->client = client_address(exchange->arena, &self->proxies, exchange->peer, &request->headers);
    text_to_integer(exchange_header(exchange, "Content-Length"), &exchange->body_size);
    if (exchange_header(exchange, "Transfer-Encoding"))
        exchange->body_size = -1;

    size_t path_size = strcspn(exchange->target, "?");
    const char *path = arena_copy(exchange->arena, exchange->target, path_size);
    const char *below = text_after(path, settings_server_path(self->settings));
    bool is_below = below && (!*below || *below == '/');
    request->path = !is_below ? path : *below ? below : "/";
    request->query = exchange->target + path_size + (exchange->target[path_size] == '?');

    if (strlen(exchange->target) > self->url_limit)
        exchange_set_error(exchange, 414, "The URL is longer than %zu bytes (carrel.limit.url)",
                           self->url_limit);
    else if (size_of(&request->headers) > self->header_limit)
        exchange_set_error(exchange, 431, "The headers are longer than %zu bytes (carrel.limit.headers)",
                           self->header_limit);
    else if (!is_below)
        exchange_set_error(exchange, 404, "This endpoint is not found in the system; the API is at %s/api",
                           settings_server_url(self->settings));
}

static void check_body_size(const edge_t *self, exchange_t *exchange, size_t size) {
    if (!exchange->reply.status && size > self->body_limit)
        exchange_set_error(exchange, 413, "The request's body is larger than %zu bytes (carrel.limit.body)",
                           self->body_limit);
}

static void suspend(exchange_t *exchange) {
    exchange->is_suspended = true;
    MHD_suspend_connection(exchange->connection);
}

static void read_body(edge_t *self, exchange_t *exchange, const char *bytes, size_t size) {
    if (exchange->sink.take) {
        if (!exchange->sink.take(exchange->sink.state, bytes, size))
            suspend(exchange);
        return;
    }
    check_body_size(self, exchange, exchange->body->size + size);
    // Small bodies, such as a login's, get through even then.
    if (!exchange->reply.status && exchange->body->size > LIBRARY_ROOM &&
        self->buffered > self->body_limit * BODIES_AT_ONCE)
        exchange_set_error(exchange, 503, "Too many large requests are arriving at once");
    if (exchange->reply.status)
        return;
    buffer_add(exchange->body, bytes, size);
    self->buffered += size;
}

static ssize_t read_source(void *context, uint64_t position, char *bytes, size_t room) {
    (void)position;
    exchange_t *exchange = context;
    ssize_t size = exchange->source.read(exchange->source.state, bytes, room);
    if (size == 0)
        suspend(exchange);
    return size == SOURCE_END      ? MHD_CONTENT_READER_END_OF_STREAM
           : size == SOURCE_BROKEN ? MHD_CONTENT_READER_END_WITH_ERROR
                                   : size;
}

// Without a size, the library would send a last chunk even where no body may be.
static struct MHD_Response *response_from_source(exchange_t *exchange) {
    int64_t size = exchange->source.size;
    if (size < 0 && (exchange->reply.status == 204 || exchange->reply.status == 304))
        size = 0;
    struct MHD_Response *response = MHD_create_response_from_callback(
        size < 0 ? MHD_SIZE_UNKNOWN : (uint64_t)size, STREAM_BLOCK, read_source, exchange, NULL);
    if (response && size < 0 && text_equal(exchange->request.method, "HEAD"))
        MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    return response;
}

static struct MHD_Response *response_for(exchange_t *exchange) {
    if (exchange->source.read)
        return response_from_source(exchange);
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
    if (self->hooks.sending)
        self->hooks.sending(self->hooks.context, exchange);
    if (self->is_draining || !connections_may_keep(&self->connections))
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
    return result;
}

static enum MHD_Result on_head(edge_t *self, exchange_t *exchange) {
    exchange->has_headers = true;
    read_head(self, exchange);
    self->hooks.head(self->hooks.context, exchange);
    if (!exchange->sink.take && exchange->body_size > 0)
        check_body_size(self, exchange, (size_t)exchange->body_size);
    // Answering now closes the connection, which is right only for a body that is not worth reading.
    bool answers_now = exchange->reply.status && exchange->body_size &&
                       (exchange->body_size > LARGEST_DISCARDED || exchange_header(exchange, "Expect"));
    bool awaits_body = exchange->body_size && !exchange->sink.take && !answers_now;
    connections_move(&self->connections, record_of(exchange->connection),
                     awaits_body ? PHASE_BODY : PHASE_SERVED);
    return answers_now ? respond(self, exchange) : MHD_YES;
}

static void submit(edge_t *self, exchange_t *exchange) {
    if (exchange->body_size)
        connections_move(&self->connections, record_of(exchange->connection), PHASE_SERVED);
    if (exchange->sink.end)
        exchange->sink.end(exchange->sink.state);
    exchange->is_submitted = true;
    exchange->request.body = (bytes_t){exchange->body->bytes, exchange->body->size};
    exchange->deadline_ms = clock_ms() + self->timeout_ms;
    if (exchange->reply.status)
        exchange->is_answered = true;
    else
        self->hooks.request(self->hooks.context, exchange);
}

// Called once for the head, once for each piece of the body, once at its end, and again after a resume.
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *data,
                                  size_t *data_size, void **state) {
    (void)connection, (void)url;
    edge_t *self = context;
    exchange_t *exchange = *state;
    if (!exchange->has_headers) {
        exchange->request.method = method;
        exchange->version = version;
        return on_head(self, exchange);
    }
    if (*data_size) {
        // The library goes on to the next chunk that it holds even after a suspension.
        if (!exchange->is_suspended) {
            read_body(self, exchange, data, *data_size);
            *data_size = 0;
        }
        return MHD_YES;
    }
    if (!exchange->is_submitted)
        submit(self, exchange);
    if (exchange->is_answered)
        return respond(self, exchange);
    suspend(exchange);
    return MHD_YES;
}

static struct MHD_Daemon *start_daemon(edge_t *self, int listener) {
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, settings_own_number(self->settings, "carrel.http.connections"), NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, self->connections.idle_ms / 1000, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, (intptr_t)(self->url_limit + self->header_limit) + LIBRARY_ROOM,
         NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL}, // or the library does not use sendfile
        {MHD_OPTION_END, 0, NULL},
    };
    return MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, self,
                            MHD_OPTION_NOTIFY_CONNECTION, on_connection, self, MHD_OPTION_URI_LOG_CALLBACK,
                            on_url, self, MHD_OPTION_NOTIFY_COMPLETED, on_completed, self, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_END);
}

edge_t *edge_new(const carrel_settings_t *settings, int listener, edge_hooks_t hooks) {
    arena_t *arena = arena_new();
    edge_t *self = ARENA_NEW(arena, edge_t);
    *self = (edge_t){.arena = arena,
                     .settings = settings,
                     .hooks = hooks,
                     .proxies = client_trusted_proxies(arena, settings),
                     .url_limit = (size_t)settings_own_number(settings, "carrel.limit.url"),
                     .header_limit = (size_t)settings_own_number(settings, "carrel.limit.headers"),
                     .body_limit = (size_t)settings_own_number(settings, "carrel.limit.body"),
                     .timeout_ms = settings_own_number(settings, "carrel.request.timeout")};
    connections_init(&self->connections, settings);
    uint32_t random = 0;
    if (getrandom(&random, sizeof random, 0) < 0)
        random = (uint32_t)getpid();
    snprintf(self->trace_prefix, sizeof self->trace_prefix, "%08" PRIx32 "-", random);
    self->daemon = start_daemon(self, listener);
    if (self->daemon)
        return self;
    log_error("cannot start the HTTP server");
    connections_clear(&self->connections);
    arena_destroy(arena);
    return NULL;
}

void edge_destroy(edge_t *self) {
    if (!self)
        return;
    edge_drain(self);      // or the library would shut down a socket that a successor shares
    MHD_run(self->daemon); // stopping with a connection that is still suspended would abort
    MHD_stop_daemon(self->daemon);
    connections_clear(&self->connections);
    arena_destroy(self->arena);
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

void edge_sweep(edge_t *self) {
    connections_sweep(&self->connections);
}

void edge_resume(exchange_t *exchange) {
    if (!exchange->is_suspended)
        return;
    exchange->is_suspended = false;
    exchange->edge->has_resumed = true;
    MHD_resume_connection(exchange->connection);
}

void edge_answer(exchange_t *exchange) {
    exchange->is_answered = true;
    edge_resume(exchange);
}

void edge_drain(edge_t *self) {
    if (!self->is_draining)
        close(MHD_quiesce_daemon(self->daemon));
    self->is_draining = true;
}

size_t edge_open_exchanges(const edge_t *self) {
    return self->open_exchanges;
}

size_t edge_open_connections(const edge_t *self) {
    return connections_count(&self->connections);
}
