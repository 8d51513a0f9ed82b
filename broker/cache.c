// Keeps anonymous answers. An entry is in flight until its reply comes, and is then kept or forgotten.
#include "broker/cache.h"

#include "broker/audience.h"
#include "common/clock.h"
#include "common/settings.h"

#include <sys/auxv.h>
#include <xxhash.h>

enum {
    ENTRY_COST = 4200, // its arena's first block
    LARGEST_SHARE = 8, // one answer takes at most this fraction of the cache
    MOST_BUCKETS = 1 << 20,
};

typedef struct cache_entry {
    arena_t *arena;
    LIST_ENTRY(cache_entry) in_bucket;
    TAILQ_ENTRY(cache_entry) in_order;
    bytes_t key;
    uint64_t hash;
    int holders;    // the table, and each exchange that points here
    bool is_listed; // in the table
    exchange_queue_t waiters;
    reply_t reply; // without a status while in flight
    bytes_t gzip;
    meter_t *meter;
    size_t cost;
} entry_t;

typedef LIST_HEAD(, cache_entry) bucket_t;
typedef TAILQ_HEAD(, cache_entry) order_t;

struct cache {
    arena_t *arena;
    ranges_t special;
    bucket_t *buckets;
    order_t kept, in_flight; // the least recently used first
    size_t bucket_count, limit, bytes, count;
    uint64_t seed;
    peer_t listener;
    int64_t watched_until_ms, lag_ms;
};

cache_t *cache_new(const carrel_settings_t *settings) {
    arena_t *arena = arena_new();
    cache_t *self = ARENA_NEW(arena, cache_t);
    *self = (cache_t){.arena = arena,
                      .special = audience_special_ranges(arena, settings),
                      .bucket_count = 256,
                      .limit = (size_t)settings_own_number(settings, "carrel.cache.size"),
                      .seed = getauxval(AT_RANDOM)};
    while (self->bucket_count < self->limit / ENTRY_COST && self->bucket_count < MOST_BUCKETS)
        self->bucket_count *= 2;
    self->buckets = ARENA_ARRAY(arena, bucket_t, self->bucket_count);
    TAILQ_INIT(&self->kept);
    TAILQ_INIT(&self->in_flight);
    return self;
}

void cache_destroy(cache_t *self) {
    if (!self)
        return;
    cache_clear(self);
    arena_destroy(self->arena);
}

static void let_go(void *thing) {
    entry_t *entry = thing;
    if (--entry->holders == 0)
        arena_destroy(entry->arena);
}

static void hold(exchange_t *exchange, entry_t *entry) {
    exchange->entry = entry;
    entry->holders++;
    arena_on_free(exchange->arena, let_go, entry);
}

static void forget(cache_t *self, order_t *order, entry_t *entry) {
    LIST_REMOVE(entry, in_bucket);
    TAILQ_REMOVE(order, entry, in_order);
    self->count -= order == &self->kept;
    self->bytes -= entry->cost;
    entry->is_listed = false;
    let_go(entry);
}

static void forget_all(cache_t *self, order_t *order) {
    for (entry_t *entry = TAILQ_FIRST(order), *next; entry; entry = next) {
        next = TAILQ_NEXT(entry, in_order);
        forget(self, order, entry);
    }
}

void cache_clear(cache_t *self) {
    forget_all(self, &self->kept);
    forget_all(self, &self->in_flight);
}

static void charge(cache_t *self, entry_t *entry, size_t cost) {
    entry->cost += cost;
    self->bytes += cost;
    for (entry_t *oldest = TAILQ_FIRST(&self->kept), *next; oldest && self->bytes > self->limit;
         oldest = next) {
        next = TAILQ_NEXT(oldest, in_order);
        forget(self, &self->kept, oldest);
    }
}

static bool is_watched(const cache_t *self) {
    return clock_ms() < self->watched_until_ms;
}

void cache_hear(cache_t *self, const peer_t *sender, const message_t *message) {
    bool is_same =
        sender->size == self->listener.size && memcmp(sender->bytes, self->listener.bytes, sender->size) == 0;
    // After a silence, or on a new connection, a message may have been lost.
    if (message->changes.changed || message->reply.changed ||
        (message->changes.watching && !(is_same && is_watched(self))))
        cache_clear(self);
    if (message->changes.watching) {
        self->listener = *sender;
        self->watched_until_ms = clock_ms() + WATCH_MS;
        self->lag_ms = message->changes.lag_ms;
    }
}

static bucket_t *bucket_of(const cache_t *self, uint64_t hash) {
    return &self->buckets[hash & (self->bucket_count - 1)];
}

static entry_t *find(cache_t *self, bytes_t key, uint64_t hash) {
    entry_t *entry = LIST_FIRST(bucket_of(self, hash));
    while (entry && !(entry->hash == hash && entry->key.size == key.size &&
                      memcmp(entry->key.bytes, key.bytes, key.size) == 0))
        entry = LIST_NEXT(entry, in_bucket);
    if (!entry || !entry->reply.status || !audience_has_expired(&entry->reply))
        return entry;
    forget(self, &self->kept, entry);
    return NULL;
}

static void lead(cache_t *self, exchange_t *exchange, bytes_t key, uint64_t hash) {
    arena_t *arena = arena_new();
    entry_t *entry = ARENA_NEW(arena, entry_t);
    *entry = (entry_t){.arena = arena,
                       .key = {arena_copy(arena, key.bytes, key.size), key.size},
                       .hash = hash,
                       .holders = 1,
                       .is_listed = true};
    TAILQ_INIT(&entry->waiters);
    LIST_INSERT_HEAD(bucket_of(self, hash), entry, in_bucket);
    TAILQ_INSERT_TAIL(&self->in_flight, entry, in_order);
    hold(exchange, entry);
}

static void serve(exchange_t *exchange, entry_t *entry) {
    hold(exchange, entry);
    exchange->reply = entry->reply;
    exchange->reply.headers = (pairs_t){0}; // later stages add their own
    for (size_t i = 0; i < entry->reply.headers.count; i++)
        *ARRAY_PUSH(exchange->arena, exchange->reply.headers) = entry->reply.headers.at[i];
    exchange->gzip = entry->gzip;
    exchange->meter = entry->meter;
    exchange->is_hit = true;
}

cache_verdict_t cache_look_up(cache_t *self, exchange_t *exchange) {
    exchange->is_personal = audience_is_personal(&self->special, exchange);
    if (!self->limit || exchange->is_personal || !http_is_read(exchange->request.method) ||
        exchange->body_size || !is_watched(self))
        return CACHE_MISS;
    bytes_t key = audience_key(exchange);
    uint64_t hash = XXH3_64bits_withSeed(key.bytes, key.size, self->seed);
    entry_t *entry = find(self, key, hash);
    if (!entry) {
        if (text_equal(exchange->request.method, "GET")) // a worker may answer HEAD without the body
            lead(self, exchange, key, hash);
        return CACHE_MISS;
    }
    if (!entry->reply.status) {
        TAILQ_INSERT_TAIL(&entry->waiters, exchange, queue_entry);
        return CACHE_WAITING;
    }
    TAILQ_REMOVE(&self->kept, entry, in_order);
    TAILQ_INSERT_TAIL(&self->kept, entry, in_order);
    serve(exchange, entry);
    return CACHE_HIT;
}

static size_t cost_of(const entry_t *entry) {
    size_t cost = ENTRY_COST + entry->key.size + entry->reply.body.size;
    for (size_t i = 0; i < entry->reply.headers.count; i++)
        cost += strlen(entry->reply.headers.at[i].name) + strlen(entry->reply.headers.at[i].value);
    return cost;
}

static void land(cache_t *self, entry_t *entry) {
    if (!entry->reply.status || cost_of(entry) > self->limit / LARGEST_SHARE) {
        forget(self, &self->in_flight, entry);
        return;
    }
    TAILQ_REMOVE(&self->in_flight, entry, in_order);
    TAILQ_INSERT_TAIL(&self->kept, entry, in_order);
    self->count++;
    charge(self, entry, cost_of(entry));
}

void cache_settle(cache_t *self, exchange_t *exchange, exchange_queue_t *waiters) {
    entry_t *entry = exchange->entry;
    if (!entry)
        return;
    // Those that wait for an entry that a change has unlisted asked before that change, so they may have it.
    if (audience_may_share(exchange->arena, &exchange->reply)) {
        entry->reply = reply_copy(entry->arena, &exchange->reply);
        entry->meter = exchange->meter;
        exchange_t *waiter;
        TAILQ_FOREACH (waiter, &entry->waiters, queue_entry) {
            serve(waiter, entry);
        }
    }
    TAILQ_CONCAT(waiters, &entry->waiters, queue_entry);
    if (entry->is_listed)
        land(self, entry);
}

void cache_keep_gzip(cache_t *self, const exchange_t *exchange) {
    entry_t *entry = exchange->entry;
    if (!entry || !entry->is_listed || entry->gzip.size || !exchange->gzip.size)
        return;
    // A condition of this one request may have put an error in the place of the reply.
    const bytes_t *body = &exchange->reply.body;
    if (body->size != entry->reply.body.size || memcmp(body->bytes, entry->reply.body.bytes, body->size) != 0)
        return;
    entry->gzip =
        (bytes_t){arena_copy(entry->arena, exchange->gzip.bytes, exchange->gzip.size), exchange->gzip.size};
    charge(self, entry, entry->gzip.size);
}

void cache_describe(const cache_t *self, status_t *status) {
    status->watched = is_watched(self);
    status->lag_ms = status->watched ? self->lag_ms : 0;
    status->cache_limit = (int64_t)self->limit;
    status->cache_bytes = (int64_t)self->bytes;
    status->cache_entries = (int64_t)self->count;
}
