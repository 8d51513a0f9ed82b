// Compresses replies on a thread of its own.
#include "broker/compressor.h"

#include "common/memory.h"

#include <libdeflate.h>
#include <pthread.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/eventfd.h>
#include <unistd.h>

// At the lowest level, JSON already shrinks to about a tenth.
enum { LEVEL = 1, MOST_WAITING_BYTES = 8 * 1024 * 1024 };

struct compressor {
    exchange_done_t *done;
    void *context;
    pthread_t thread;
    bool is_running;
    size_t waiting_bytes;
    int wake; // an eventfd

    pthread_mutex_t lock; // guards all that follows
    pthread_cond_t has_work;
    exchange_queue_t waiting, finished;
    bool is_stopping;
};

static void compress(struct libdeflate_compressor *deflate, exchange_t *exchange) {
    const bytes_t *body = &exchange->reply.body;
    size_t room = libdeflate_gzip_compress_bound(deflate, body->size);
    char *bytes = memory_resize(NULL, room);
    exchange->gzip =
        (bytes_t){bytes, libdeflate_gzip_compress(deflate, body->bytes, body->size, bytes, room)};
}

static void *work(void *compressor) {
    compressor_t *self = compressor;
    struct libdeflate_compressor *deflate = libdeflate_alloc_compressor(LEVEL);
    pthread_mutex_lock(&self->lock);
    while (!self->is_stopping || !TAILQ_EMPTY(&self->waiting)) {
        exchange_t *exchange = TAILQ_FIRST(&self->waiting);
        if (!exchange) {
            pthread_cond_wait(&self->has_work, &self->lock);
            continue;
        }
        TAILQ_REMOVE(&self->waiting, exchange, queue_entry);
        pthread_mutex_unlock(&self->lock);
        if (deflate)
            compress(deflate, exchange);
        pthread_mutex_lock(&self->lock);
        if (TAILQ_EMPTY(&self->finished))
            eventfd_write(self->wake, 1);
        TAILQ_INSERT_TAIL(&self->finished, exchange, queue_entry);
    }
    pthread_mutex_unlock(&self->lock);
    libdeflate_free_compressor(deflate);
    return NULL;
}

compressor_t *compressor_new(exchange_done_t *done, void *context) {
    compressor_t *self = memory_zeroed(sizeof *self);
    *self = (compressor_t){.done = done,
                           .context = context,
                           .wake = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .has_work = PTHREAD_COND_INITIALIZER};
    TAILQ_INIT(&self->waiting);
    TAILQ_INIT(&self->finished);
    self->is_running = self->wake >= 0 && pthread_create(&self->thread, NULL, work, self) == 0;
    return self;
}

bool compressor_takes(compressor_t *self, exchange_t *exchange) {
    if (!self->is_running || self->waiting_bytes > MOST_WAITING_BYTES)
        return false;
    self->waiting_bytes += exchange->reply.body.size;
    pthread_mutex_lock(&self->lock);
    TAILQ_INSERT_TAIL(&self->waiting, exchange, queue_entry);
    pthread_mutex_unlock(&self->lock);
    pthread_cond_signal(&self->has_work);
    return true;
}

int compressor_descriptor(const compressor_t *self) {
    return self->wake;
}

void compressor_collect(compressor_t *self) {
    eventfd_read(self->wake, &(eventfd_t){0});
    exchange_queue_t finished = TAILQ_HEAD_INITIALIZER(finished);
    pthread_mutex_lock(&self->lock);
    TAILQ_CONCAT(&finished, &self->finished, queue_entry);
    pthread_mutex_unlock(&self->lock);
    for (exchange_t *exchange; (exchange = TAILQ_FIRST(&finished));) {
        TAILQ_REMOVE(&finished, exchange, queue_entry);
        self->waiting_bytes -= exchange->reply.body.size;
        arena_on_free(exchange->arena, free, (void *)exchange->gzip.bytes);
        self->done(self->context, exchange);
    }
}

void compressor_stop(compressor_t *self) {
    if (!self->is_running)
        return;
    self->is_running = false;
    pthread_mutex_lock(&self->lock);
    self->is_stopping = true;
    pthread_mutex_unlock(&self->lock);
    pthread_cond_signal(&self->has_work);
    pthread_join(self->thread, NULL);
    compressor_collect(self);
}

void compressor_destroy(compressor_t *self) {
    if (!self)
        return;
    compressor_stop(self);
    close(self->wake);
    free(self);
}

// Whether the parameters of one coding, up to the next comma, hold "q=0".
static bool is_refused(const char *parameters) {
    const char *equals = parameters + strcspn(parameters, "=,");
    return *equals == '=' && strspn(equals + 1, "0. \t") >= strcspn(equals + 1, ",;");
}

bool gzip_is_accepted(const char *header) {
    bool takes_any = false;
    for (const char *at = header; at && *(at += strspn(at, ", \t")); at += strcspn(at, ",")) {
        size_t size = strcspn(at, ",; \t");
        if (size == strlen("gzip") && strncasecmp(at, "gzip", size) == 0)
            return !is_refused(at + size);
        if (size == 1 && *at == '*')
            takes_any = !is_refused(at + size);
    }
    return takes_any;
}
