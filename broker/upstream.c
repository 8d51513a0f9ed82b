// Passes requests on to the Java backend. Each side pauses while the buffer towards the other is full.
#include "broker/upstream.h"

#include "broker/curl_loop.h"
#include "broker/edge.h"
#include "broker/forwarding.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/settings.h"

#include <stdlib.h>

enum {
    WINDOW = 128 * 1024,
    LARGEST_OWN_REPLY = 4 * 1024 * 1024,
    LARGEST_HEAD = 64 * 1024,
    WARNING_PAUSE_MS = 10000
};

// Bytes on their way from one side to the other.
typedef struct {
    buffer_t *buffer;
    size_t taken;
    bool has_ended;
} pipe_t;

typedef struct transfer {
    TAILQ_ENTRY(transfer) entry;
    upstream_t *upstream;
    exchange_t *exchange;
    CURL *easy; // NULL once it has ended
    struct curl_slist *request_headers;
    pairs_t reply_headers;
    size_t head_size;
    pipe_t out, in; // to the upstream server, and from it
    int paused;     // CURLPAUSE_SEND and CURLPAUSE_RECV
    bool has_head, is_broken;
    int64_t active_ms;
} transfer_t;

struct upstream {
    arena_t *arena;
    const carrel_settings_t *settings;
    const char *url, *path;
    exchange_done_t *done;
    void *context;
    curl_loop_t loop;
    TAILQ_HEAD(, transfer) transfers;
    size_t count, limit;
    int64_t timeout_ms, warned_ms;
};

static size_t pipe_size(const pipe_t *pipe) {
    return pipe->buffer->size - pipe->taken;
}

static size_t pipe_read(pipe_t *pipe, char *bytes, size_t room) {
    size_t size = pipe_size(pipe) < room ? pipe_size(pipe) : room;
    if (size)
        memcpy(bytes, pipe->buffer->bytes + pipe->taken, size);
    pipe->taken += size;
    if (!pipe_size(pipe))
        pipe->buffer->size = pipe->taken = 0;
    return size;
}

static void unpause(transfer_t *self, int direction) {
    if (!self->easy || !(self->paused & direction))
        return;
    self->paused &= ~direction;
    self->active_ms = clock_ms();
    curl_easy_pause(self->easy, self->paused);
}

// After a refusal, libcurl sends no more of the body.
static bool wants_body(const transfer_t *self) {
    return self->easy && self->exchange->reply.status < 300;
}

static bool take_from_client(void *transfer, const char *bytes, size_t size) {
    transfer_t *self = transfer;
    if (wants_body(self))
        buffer_add(self->out.buffer, bytes, size);
    unpause(self, CURLPAUSE_SEND);
    return !wants_body(self) || self->out.buffer->size < WINDOW;
}

static void end_from_client(void *transfer) {
    transfer_t *self = transfer;
    self->out.has_ended = true;
    unpause(self, CURLPAUSE_SEND);
}

static size_t give_to_upstream(char *bytes, size_t one, size_t room, void *transfer) {
    (void)one;
    transfer_t *self = transfer;
    self->active_ms = clock_ms();
    size_t size = pipe_read(&self->out, bytes, room);
    if (!pipe_size(&self->out) && !self->out.has_ended)
        edge_resume(self->exchange);
    if (size || self->out.has_ended)
        return size;
    self->paused |= CURLPAUSE_SEND;
    return CURL_READFUNC_PAUSE;
}

static size_t take_from_upstream(char *bytes, size_t one, size_t size, void *transfer) {
    (void)one;
    transfer_t *self = transfer;
    self->active_ms = clock_ms();
    if (!self->exchange->connection && self->in.buffer->size > LARGEST_OWN_REPLY)
        return 0;
    if (self->exchange->connection && self->in.buffer->size >= WINDOW) {
        self->paused |= CURLPAUSE_RECV;
        return CURL_WRITEFUNC_PAUSE;
    }
    buffer_add(self->in.buffer, bytes, size);
    edge_resume(self->exchange);
    return size;
}

static ssize_t give_to_client(void *transfer, char *bytes, size_t room) {
    transfer_t *self = transfer;
    if (!pipe_size(&self->in))
        unpause(self, CURLPAUSE_RECV);
    if (pipe_size(&self->in) || !self->in.has_ended)
        return (ssize_t)pipe_read(&self->in, bytes, room);
    return self->is_broken ? SOURCE_BROKEN : SOURCE_END;
}

static void on_head(transfer_t *self, long status) {
    exchange_t *exchange = self->exchange;
    self->has_head = true;
    exchange->reply =
        (reply_t){.status = status, .headers = forwarding_end_to_end(exchange->arena, &self->reply_headers)};
    if (!exchange->connection)
        return;
    exchange->source = (source_t){give_to_client, self, -1};
    if (!pairs_header(&self->reply_headers, "Transfer-Encoding"))
        text_to_integer(pairs_header(&self->reply_headers, "Content-Length"), &exchange->source.size);
    self->upstream->done(self->upstream->context, exchange);
}

static size_t take_header(char *line, size_t one, size_t size, void *transfer) {
    (void)one;
    transfer_t *self = transfer;
    arena_t *arena = self->exchange->arena;
    self->active_ms = clock_ms();
    if (self->has_head) // a trailer
        return size;
    const char *colon = memchr(line, ':', size);
    long status = 0;
    curl_easy_getinfo(self->easy, CURLINFO_RESPONSE_CODE, &status);
    if (status < 200) // an interim reply
        self->reply_headers = (pairs_t){0};
    else if (*line == '\r' || *line == '\n')
        on_head(self, status);
    else if (colon && strncmp(line, "HTTP/", strlen("HTTP/")) != 0)
        pairs_add(&self->reply_headers, arena, text_trim(arena, line, (size_t)(colon - line)),
                  text_trim(arena, colon + 1, size - (size_t)(colon + 1 - line)));
    return (self->head_size += size) > LARGEST_HEAD && !self->has_head ? 0 : size;
}

static void release(void *transfer) {
    transfer_t *self = transfer;
    if (!self->easy)
        return;
    curl_multi_remove_handle(self->upstream->loop.multi, self->easy);
    curl_easy_cleanup(self->easy);
    self->easy = NULL;
    curl_slist_free_all(self->request_headers);
    TAILQ_REMOVE(&self->upstream->transfers, self, entry);
    self->upstream->count--;
}

static void warn(upstream_t *self, const exchange_t *exchange, const char *problem) {
    if (clock_ms() - self->warned_ms < WARNING_PAUSE_MS)
        return;
    self->warned_ms = clock_ms();
    log_set_request(exchange->request.trace);
    log_warning("the upstream server %s failed: %s", self->url, problem);
    log_set_request(NULL);
}

// `status` is 0 if the reply came whole. The exchange may be gone afterwards.
static void end(transfer_t *self, int status, const char *problem) {
    exchange_t *exchange = self->exchange;
    bool is_streaming = self->has_head && exchange->connection;
    release(self);
    self->in.has_ended = true;
    self->is_broken = status;
    if (status)
        warn(self->upstream, exchange, problem);
    if (is_streaming) {
        edge_resume(exchange);
        return;
    }
    if (status)
        exchange_set_error(exchange, status, "The upstream server did not answer: %s", problem);
    else
        exchange->reply.body = (bytes_t){buffer_text(self->in.buffer), self->in.buffer->size};
    self->upstream->done(self->upstream->context, exchange);
}

static void add_header(transfer_t *self, const char *line) {
    self->request_headers = curl_slist_append(self->request_headers, line);
}

static void set_headers(transfer_t *self) {
    arena_t *arena = self->exchange->arena;
    pairs_t headers = forwarding_request_headers(self->exchange);
    // To libcurl, "Name;" is an empty header, and "Name:" is none where it would add its own.
    for (size_t i = 0; i < headers.count; i++)
        add_header(self, arena_format(arena, *headers.at[i].value ? "%s: %s" : "%s;%s", headers.at[i].name,
                                      headers.at[i].value));
    if (!pairs_header(&headers, "Accept"))
        add_header(self, "Accept:");
    add_header(self, "Expect:");
    curl_easy_setopt(self->easy, CURLOPT_HTTPHEADER, self->request_headers);
}

// The URL is always the configured one; only the request line holds what the client sent.
static void set_destination(transfer_t *self) {
    const upstream_t *upstream = self->upstream;
    const char *rest = self->exchange->target + strlen(settings_server_path(upstream->settings));
    bool needs_slash = !*upstream->path && *rest != '/';
    curl_easy_setopt(self->easy, CURLOPT_URL, upstream->url);
    curl_easy_setopt(self->easy, CURLOPT_REQUEST_TARGET,
                     arena_format(self->exchange->arena, "%s%s", needs_slash ? "/" : upstream->path, rest));
    curl_easy_setopt(self->easy, CURLOPT_PROXY, "");
    curl_easy_setopt(self->easy, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    curl_easy_setopt(self->easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(self->easy, CURLOPT_QUICK_EXIT, 1L); // or giving up would wait for a slow DNS lookup
}

static void set_method(transfer_t *self, int64_t body_size) {
    const char *method = self->exchange->request.method;
    bool is_read = http_is_read(method);
    curl_easy_setopt(self->easy, CURLOPT_CUSTOMREQUEST, method);
    if (text_equal(method, "HEAD")) {
        curl_easy_setopt(self->easy, CURLOPT_NOBODY, 1L);
        self->out.has_ended = true;
    } else if (body_size || !is_read) {
        curl_easy_setopt(self->easy, CURLOPT_UPLOAD, 1L);
        curl_easy_setopt(self->easy, CURLOPT_INFILESIZE_LARGE, (curl_off_t)body_size);
    }
    // libcurl repeats a request if a connection that it reused turns out dead, and a write must run once.
    curl_easy_setopt(self->easy, CURLOPT_FRESH_CONNECT, (long)!is_read);
    curl_easy_setopt(self->easy, CURLOPT_FORBID_REUSE, (long)!is_read);
}

static void set_callbacks(transfer_t *self) {
    curl_easy_setopt(self->easy, CURLOPT_PRIVATE, self);
    curl_easy_setopt(self->easy, CURLOPT_READFUNCTION, give_to_upstream);
    curl_easy_setopt(self->easy, CURLOPT_READDATA, self);
    curl_easy_setopt(self->easy, CURLOPT_HEADERFUNCTION, take_header);
    curl_easy_setopt(self->easy, CURLOPT_HEADERDATA, self);
    curl_easy_setopt(self->easy, CURLOPT_WRITEFUNCTION, take_from_upstream);
    curl_easy_setopt(self->easy, CURLOPT_WRITEDATA, self);
}

// NULL if the exchange has been handed back with an error.
static transfer_t *start(upstream_t *self, exchange_t *exchange, int64_t body_size) {
    const char *objection = forwarding_objection(exchange);
    CURL *easy = objection || self->count >= self->limit ? NULL : curl_easy_init();
    if (!easy) {
        exchange_set_error(
            exchange, objection ? 400 : 503, "%s",
            objection ? objection
                      : "Too many requests are waiting for the upstream server (carrel.upstream.requests)");
        self->done(self->context, exchange);
        return NULL;
    }
    transfer_t *transfer = exchange->transfer = ARENA_NEW(exchange->arena, transfer_t);
    *transfer = (transfer_t){.upstream = self,
                             .exchange = exchange,
                             .easy = easy,
                             .out.buffer = buffer_in(exchange->arena),
                             .in.buffer = buffer_in(exchange->arena),
                             .active_ms = clock_ms()};
    exchange->reply = (reply_t){0};
    arena_on_free(exchange->arena, release, transfer);
    TAILQ_INSERT_TAIL(&self->transfers, transfer, entry);
    self->count++;
    set_destination(transfer);
    set_method(transfer, body_size);
    set_headers(transfer);
    set_callbacks(transfer);
    curl_multi_add_handle(self->loop.multi, easy);
    return transfer;
}

void upstream_begin(upstream_t *self, exchange_t *exchange) {
    transfer_t *transfer = start(self, exchange, exchange->body_size);
    if (transfer && !transfer->out.has_ended)
        exchange->sink = (sink_t){take_from_client, end_from_client, transfer};
}

void upstream_submit(upstream_t *self, exchange_t *exchange) {
    transfer_t *transfer = start(self, exchange, (int64_t)exchange->request.body.size);
    if (!transfer)
        return;
    buffer_add(transfer->out.buffer, exchange->request.body.bytes, exchange->request.body.size);
    transfer->out.has_ended = true;
}

void upstream_run(upstream_t *self) {
    curl_loop_run(&self->loop);
    CURLcode result;
    for (transfer_t *transfer; (transfer = curl_loop_next_ended(&self->loop, &result));)
        end(transfer,
            result == CURLE_OK                   ? 0
            : result == CURLE_OPERATION_TIMEDOUT ? 504
                                                 : 502,
            curl_easy_strerror(result));
}

// While a transfer waits for its client, the edge's limit on silence applies instead.
void upstream_sweep(upstream_t *self) {
    int64_t now = clock_ms();
    for (transfer_t *transfer = TAILQ_FIRST(&self->transfers), *next; transfer; transfer = next) {
        next = TAILQ_NEXT(transfer, entry);
        const exchange_t *exchange = transfer->exchange;
        int64_t silent_ms = transfer->paused && !exchange->is_suspended ? 0 : now - transfer->active_ms;
        if (silent_ms > self->timeout_ms)
            end(transfer, 504, "it was silent for too long (carrel.upstream.timeout)");
        else if (silent_ms > HEARTBEAT_MS && http_is_read(exchange->request.method) &&
                 exchange_is_abandoned(exchange))
            end(transfer, 408, "the client left while it was silent");
    }
}

// A URL without a path means the same path as this server's.
static bool read_url(upstream_t *self) {
    CURLU *url = curl_url();
    char *path = NULL;
    bool is_sound = (text_after(self->url, "http://") || text_after(self->url, "https://")) &&
                    !strpbrk(self->url, "?#@") &&
                    curl_url_set(url, CURLUPART_URL, self->url, 0) == CURLUE_OK &&
                    curl_url_get(url, CURLUPART_PATH, &path, 0) == CURLUE_OK;
    size_t size = is_sound ? strlen(path) : 0;
    while (size && path[size - 1] == '/')
        size--;
    self->path = size ? arena_copy(self->arena, path, size) : settings_server_path(self->settings);
    curl_free(path);
    curl_url_cleanup(url);
    if (!is_sound)
        log_error(
            "--upstream (carrel.upstream) needs the Java backend's URL, such as http://localhost:8081/server");
    return is_sound;
}

upstream_t *upstream_new(const carrel_settings_t *settings, exchange_done_t *done, void *context) {
    arena_t *arena = arena_new();
    upstream_t *self = ARENA_NEW(arena, upstream_t);
    *self = (upstream_t){.arena = arena,
                         .settings = settings,
                         .url = settings_own_text(settings, "carrel.upstream"),
                         .done = done,
                         .context = context,
                         .limit = (size_t)settings_own_number(settings, "carrel.upstream.requests"),
                         .timeout_ms = settings_own_number(settings, "carrel.upstream.timeout")};
    TAILQ_INIT(&self->transfers);
    curl_loop_open(&self->loop);
    if (read_url(self) && forwarding_check(settings))
        return self;
    upstream_destroy(self);
    return NULL;
}

void upstream_stop(upstream_t *self) {
    self->limit = 0;
    self->warned_ms = clock_ms();
    while (!TAILQ_EMPTY(&self->transfers))
        end(TAILQ_FIRST(&self->transfers), 502, "Carrel is stopping");
}

void upstream_destroy(upstream_t *self) {
    if (!self)
        return;
    curl_loop_close(&self->loop);
    arena_destroy(self->arena);
}

int upstream_descriptor(const upstream_t *self) {
    return self->loop.descriptor;
}

int upstream_timeout_ms(const upstream_t *self, int longest) {
    return curl_loop_timeout_ms(&self->loop, longest);
}

size_t upstream_open_requests(const upstream_t *self) {
    return self->count;
}
