// Reads the state of the stored index, and waits for the listener.
#include "discover/index/state.h"

#include "common/clock.h"
#include "common/memory.h"
#include "discover/store/format.h"
#include "discover/store/schema.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <stdlib.h>
#include <unistd.h>

// After a wait in vain, searches go ahead for a while, so that a slow listener does not stall them all.
enum { LONGEST_WAIT_MS = 1500, IMPATIENT_FOR_MS = 5000, WAIT_STEP_US = 4000 };

static const char access_sql[] =
    "select has_schema_privilege(relnamespace, 'usage') and has_table_privilege(oid, 'select') "
    "from pg_class where relname = 'state' and relnamespace = to_regnamespace('carrel')";

static const char state_sql[] =
    "select concat_ws(' ', r.stamp, instance, noted, current_date), instance, r.stamp, r.number,"
    "       coalesce(queue.restricts, false) or exists (select from carrel.pending where restricts), pg_is_in_recovery(),"
    "       array(select id from carrel.segment), (select uuid from epersongroup where name = 'Anonymous'), current_date - '1970-01-01',"
    "       carrel.is_watched(), is_complete and not coalesce(queue.is_whole, false) and missed = (select last_value from carrel.missed),"
    "       case when indexed < noted and (queue.matters or exists (table carrel.pending)) then noted end "
    "from carrel.state, (select * from carrel.revision order by number desc limit 1) r,"
    "     (select coalesce(sum(weight), 0), bool_or(restricts), bool_or(objects is null), bool_or(objects is distinct from '{}')"
    "      from carrel.change) queue(weight, restricts, is_whole, matters),"
    "     lateral (select absorbed + weight) total(noted)";

enum {
    IDENTITY,
    INSTANCE,
    STAMP,
    REVISION,
    HAS_RESTRICTIONS,
    IS_REPLICA,
    SEGMENTS,
    ANONYMOUS,
    DAY,
    IS_WATCHED,
    IS_COMPLETE,
    AWAITED
};

// A replica does not show the primary's locks.
static const char progress_sql[] =
    "select last_value >= $1::bigint, pg_is_in_recovery() or carrel.has_listener() from carrel.progress";

static const char restricted_sql[] =
    "with noted(id, restricts) as (select distinct unnest(objects), true from carrel.change where restricts) "
    "select d.id from (" OWNERS_SQL
    " union all select object, true from carrel.pending where restricts) owners"
    "     join carrel.document d on d.object = owners.id";

typedef struct {
    state_t state;
    bool is_watched, is_complete;
    const char *awaited; // the value of carrel.progress once the changes in this snapshot are indexed
} reading_t;

static void *create_patience(const carrel_settings_t *settings) {
    (void)settings;
    return memory_zeroed(sizeof(int64_t));
}

static void await_listener(carrel_request_t *request, const char *awaited) {
    static const carrel_service_t service = {create_patience, free};
    int64_t *patient_from_ms = carrel_request_service(request, &service);
    int64_t started_ms = clock_ms();
    while (started_ms >= *patient_from_ms && request_keep_alive(request)) {
        carrel_rows_t *progress = carrel_query(request, progress_sql, CARREL_VALUES(awaited));
        if (carrel_rows_boolean(progress, 0, 0)) {
            request_start_over(request);
        } else if (!carrel_rows_boolean(progress, 0, 1)) {
            return;
        } else if (clock_ms() - started_ms > LONGEST_WAIT_MS) {
            *patient_from_ms = clock_ms() + IMPATIENT_FOR_MS;
            request_start_over(request);
        } else {
            usleep(WAIT_STEP_US);
        }
    }
}

bool state_is_readable(carrel_request_t *request) {
    return carrel_rows_boolean(query_shared(request, access_sql, CARREL_NO_VALUES), 0, 0);
}

static bool check_schema(carrel_request_t *request) {
    if (!carrel_rows_count(query_shared(request, access_sql, CARREL_NO_VALUES)))
        return request_unserved(request, 503,
                                "Search needs an index, and this site has none; run `carrel attach`");
    if (!state_is_readable(request))
        return request_unserved(
            request, 503,
            "Search needs the schema \"carrel\", which Carrel's database role may not read; grant it select "
            "on the tables there, or use the role that ran `carrel attach`");
    carrel_rows_t *version = carrel_query(request, "select version from carrel.state", CARREL_NO_VALUES);
    const char *objection = schema_objection(carrel_rows_integer(version, 0, 0), request->arena);
    return !objection || request_unserved(request, 503, "Search is not available: %s", objection);
}

static reading_t *read_state(carrel_request_t *request, arena_t *arena) {
    carrel_rows_t *rows = carrel_query(request, state_sql, CARREL_NO_VALUES);
    if (!carrel_rows_count(rows)) {
        carrel_fail(request, 503,
                    "The schema \"carrel\" is damaged; run `carrel detach` and `carrel attach`");
        return NULL;
    }
    reading_t *reading = ARENA_NEW(arena, reading_t);
    *reading = (reading_t){{.identity = arena_copy_text(arena, carrel_rows_text(rows, 0, IDENTITY)),
                            .instance = arena_copy_text(arena, carrel_rows_text(rows, 0, INSTANCE)),
                            .stamp = arena_copy_text(arena, carrel_rows_text(rows, 0, STAMP)),
                            .revision = carrel_rows_integer(rows, 0, REVISION),
                            .has_restrictions = carrel_rows_boolean(rows, 0, HAS_RESTRICTIONS),
                            .is_replica = carrel_rows_boolean(rows, 0, IS_REPLICA),
                            .segments = arena_copy_text(arena, carrel_rows_text(rows, 0, SEGMENTS)),
                            .anonymous = arena_copy_text(arena, carrel_rows_text(rows, 0, ANONYMOUS)),
                            .day = carrel_rows_integer(rows, 0, DAY)},
                           carrel_rows_boolean(rows, 0, IS_WATCHED),
                           carrel_rows_boolean(rows, 0, IS_COMPLETE),
                           arena_copy_text(arena, carrel_rows_text(rows, 0, AWAITED))};
    return reading;
}

const state_t *state_of(carrel_request_t *request) {
    arena_t *arena;
    void **kept = query_derived(request, state_sql, &arena);
    if (!*kept && check_schema(request))
        *kept = read_state(request, arena);
    const reading_t *reading = *kept;
    if (!reading)
        return NULL;
    if (reading->awaited && !request->outermost->has_started_over)
        await_listener(request, reading->awaited);
    if (!reading->is_watched)
        request_unserved(
            request, 503,
            "Search is not available, because the site is only partly attached; run `carrel attach`");
    else if (!reading->is_complete)
        request_unserved(request, 503,
                         "The search index is being built; if no listener runs, run `carrel attach`");
    return carrel_failed(request) ? NULL : &reading->state;
}

carrel_rows_t *state_restricted_documents(carrel_request_t *request) {
    return carrel_query(request, restricted_sql, CARREL_NO_VALUES);
}
