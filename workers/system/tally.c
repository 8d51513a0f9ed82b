// Counts views in a worker's memory, and writes them between requests.
#include "system/tally.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#include <inttypes.h>
#include <stdlib.h>

// Only a database that takes no writes lets this many wait. They fill about 20 MB.
enum { MOST_ENTRIES = 100000, PAUSE_AFTER_FAILURE_MS = 5000 };

typedef struct {
    const char *object, *day;
    int64_t views;
} entry_t;

typedef struct {
    arena_t *arena;
    map_t by_object_and_day;
    ARRAY_OF(entry_t *) entries;
    bool has_overflowed;
    int64_t retry_at_ms;
} tally_t;

static void *create(const carrel_settings_t *settings) {
    (void)settings;
    tally_t *self = memory_zeroed(sizeof *self);
    self->arena = arena_new();
    return self;
}

static void destroy(void *state) {
    tally_t *self = state;
    if (self->entries.count)
        log_warning("the latest views of %zu objects could not be written", self->entries.count);
    arena_destroy(self->arena);
    free(self);
}

static const carrel_service_t service = {create, destroy};

typedef struct {
    carrel_request_t *request;
    const char *object, *day, *key;
} view_event_t;

static void count_if_answered(void *context) {
    const view_event_t *event = context;
    if (carrel_failed(event->request))
        return;
    tally_t *self = carrel_request_service(event->request, &service);
    entry_t *entry = map_get(&self->by_object_and_day, event->key);
    if (entry) {
        entry->views++;
    } else if (self->entries.count < MOST_ENTRIES) {
        entry = *ARRAY_PUSH(self->arena, self->entries) = ARENA_NEW(self->arena, entry_t);
        *entry = (entry_t){arena_copy_text(self->arena, event->object),
                           arena_copy_text(self->arena, event->day), 1};
        map_put(&self->by_object_and_day, self->arena, event->key, entry);
    } else if (!self->has_overflowed) {
        self->has_overflowed = true;
        log_warning("the views of %d objects wait for the database; others are dropped", MOST_ENTRIES);
    }
}

void tally_add(carrel_request_t *request, const char *object, const char *day) {
    arena_t *arena = request->arena;
    view_event_t *event = ARENA_NEW(arena, view_event_t);
    *event = (view_event_t){request, arena_copy_text(arena, object), arena_copy_text(arena, day),
                            arena_format(arena, "%s %s", object, day)};
    arena_on_free(arena, count_if_answered, event);
}

// Whether the commit succeeded is known only when the request is over.
static void forget_if_written(void *context) {
    carrel_request_t *request = context;
    tally_t *self = carrel_request_service(request, &service);
    if (carrel_failed(request)) {
        self->retry_at_ms = clock_ms() + PAUSE_AFTER_FAILURE_MS;
        return;
    }
    arena_reset(self->arena);
    *self = (tally_t){.arena = self->arena};
}

static void insert(const tally_t *self, carrel_request_t *request) {
    arena_t *arena = request->arena;
    size_t count = self->entries.count;
    const char **objects = ARENA_ARRAY(arena, const char *, count);
    const char **days = ARENA_ARRAY(arena, const char *, count);
    const char **views = ARENA_ARRAY(arena, const char *, count);
    for (size_t i = 0; i < count; i++) {
        objects[i] = self->entries.at[i]->object;
        days[i] = self->entries.at[i]->day;
        views[i] = arena_format(arena, "%" PRId64, self->entries.at[i]->views);
    }
    // In one order, so that two workers cannot deadlock.
    carrel_query(request,
                 "insert into carrel.usage as counted (object, day, views) "
                 "select * from unnest($1::uuid[], $2::date[], $3::bigint[]) order by 1, 2 "
                 "on conflict (object, day) do update set views = counted.views + excluded.views",
                 CARREL_VALUES(sql_array(arena, objects, count), sql_array(arena, days, count),
                               sql_array(arena, views, count)));
}

void tally_write(carrel_request_t *request) {
    const tally_t *self = carrel_request_service(request, &service);
    const brokers_t *brokers = request->runtime->brokers;
    bool is_last_chance = !brokers || brokers_have_left(brokers);
    if (!self->entries.count || (clock_ms() < self->retry_at_ms && !is_last_chance))
        return;
    arena_on_free(request->arena, forget_if_written, request);
    // The site may have been detached since the views were counted.
    if (carrel_rows_boolean(carrel_query(request, "select " TALLY_TABLE_ALLOWS("insert"), CARREL_NO_VALUES),
                            0, 0))
        insert(self, request);
}
