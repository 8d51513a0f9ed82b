// The worker types that a broker knows.
#include "broker/pool.h"

#include "common/memory.h"
#include "proto/prefix.h"

#include <stdlib.h>

enum { MOST_POOLS = 256, LONGEST_NAME = 64 };

pool_t *pools_named(pools_t *self, const char *type, int64_t empty_since_ms) {
    size_t count = 0;
    pool_t *pool;
    TAILQ_FOREACH (pool, self, entry) {
        if (text_equal(pool->offer.type, type))
            return pool;
        count++;
    }
    size_t size = strspn(type, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-");
    if (count == MOST_POOLS || !size || size > LONGEST_NAME || type[size])
        return NULL;
    pool = memory_zeroed(sizeof *pool);
    TAILQ_INIT(&pool->queue);
    TAILQ_INIT(&pool->idle);
    TAILQ_INIT(&pool->busy);
    pool->empty_since_ms = empty_since_ms;
    pool_set_offer(pool, &(ready_t){.type = type});
    TAILQ_INSERT_TAIL(self, pool, entry);
    return pool;
}

void pools_clear(pools_t *self) {
    for (pool_t *pool = TAILQ_FIRST(self), *next; pool; pool = next) {
        next = TAILQ_NEXT(pool, entry);
        arena_destroy(pool->arena);
        free(pool);
    }
    TAILQ_INIT(self);
}

static texts_t copy_texts(arena_t *arena, const texts_t *texts) {
    texts_t copy = {0};
    for (size_t i = 0; i < texts->count; i++)
        *ARRAY_PUSH(arena, copy) = arena_copy_text(arena, texts->at[i]);
    return copy;
}

void pool_set_offer(pool_t *self, const ready_t *offer) {
    arena_t *arena = arena_new();
    self->offer = (ready_t){.type = arena_copy_text(arena, offer->type),
                            .prefixes = copy_texts(arena, &offer->prefixes),
                            .catalog_paths = copy_texts(arena, &offer->catalog_paths),
                            .description = arena_copy_text(arena, offer->description)};
    arena_destroy(self->arena);
    self->arena = arena;
}

pool_t *pools_route(const pools_t *self, const char *path) {
    pool_t *best = NULL;
    size_t best_score = 0;
    pool_t *pool;
    TAILQ_FOREACH (pool, self, entry) {
        for (size_t i = 0; i < pool->offer.prefixes.count; i++) {
            size_t score = prefix_score(pool->offer.prefixes.at[i], path);
            if (score > best_score || (best && score == best_score && !best->workers)) {
                best = pool;
                best_score = score;
            }
        }
    }
    return best;
}

void pools_attach_catalog(const pools_t *self, const pool_t *pool, const char *upstream,
                          exchange_t *exchange) {
    request_message_t *request = &exchange->request;
    request->catalog = (pairs_t){0};
    for (size_t i = 0; i < pool->offer.catalog_paths.count && !request->catalog.count; i++) {
        const char *rest = text_after(request->path, pool->offer.catalog_paths.at[i]);
        if (!rest || (*rest && !text_equal(rest, "/")))
            continue;
        const pool_t *other;
        TAILQ_FOREACH (other, self, entry) {
            if (other->workers && other->offer.description)
                pairs_add(&request->catalog, exchange->arena, other->offer.type, other->offer.description);
        }
        if (upstream)
            pairs_add(&request->catalog, exchange->arena, "upstream", upstream);
    }
}
