// One step of indexing.
#include "discover/indexer/indexer.h"

#include "discover/indexer/batch.h"
#include "discover/indexer/queue.h"
#include "discover/store/schema.h"
#include "runtime/request.h"

#include <stdio.h>

// The tables grow from nothing, so a plan must not count on their being small. A lost step is simply done
// again, and a process that freezes must not keep the lock.
static const char session_sql[] =
    "select set_config('enable_seqscan', 'off', true), set_config('work_mem', '32MB', true),"
    "       set_config('synchronous_commit', 'off', true), set_config('idle_in_transaction_session_timeout', '2min', true),"
    "       set_config('application_name', coalesce($1, current_setting('application_name')), true)";

// The newest first, so that an edit does not wait behind an import. Searches do not wait for an import
// either: only for what has been pending for less than two seconds.
static const char next_sql[] =
    "select object from carrel.pending order by since desc, object desc limit $1::int";

static const char progress_sql[] =
    "update carrel.state set is_complete = is_complete or not exists (table carrel.pending),"
    "       indexed = case when exists (select from carrel.pending where since > clock_timestamp() - interval '2s')"
    "                      then indexed else absorbed end "
    "returning (select count(*) from carrel.pending)";

static void step(carrel_request_t *request) {
    indexer_t *self = request_context(request);
    carrel_query(request, session_sql, CARREL_VALUES(self->name));
    carrel_rows_t *state =
        carrel_query(request, "select version from carrel.state for update", CARREL_NO_VALUES);
    const char *objection = schema_objection(carrel_rows_integer(state, 0, 0), request->arena);
    if (objection) {
        carrel_fail(request, 503, "%s", objection);
        return;
    }
    queue_absorb(request);
    // Objects that are read but not reached would be read again.
    size_t wanted =
        self->was_cut_short && 2 * self->indexed < self->objects ? 2 * self->indexed + 1 : self->objects;
    carrel_rows_t *next =
        carrel_query(request, next_sql, CARREL_VALUES(arena_format(request->arena, "%zu", wanted)));
    size_t count = carrel_rows_count(next);
    const char **ids = ARENA_ARRAY(request->arena, const char *, count + 1);
    for (size_t i = 0; i < count; i++)
        ids[i] = carrel_rows_text(next, i, 0);
    self->indexed = count ? batch_index(request, ids, count, self->text_bytes) : 0;
    self->was_cut_short = self->indexed < count;
    self->left = (size_t)carrel_rows_integer(carrel_query(request, progress_sql, CARREL_NO_VALUES), 0, 0);
}

// Only after the commit, since a search that has waited for this then looks again.
static void announce(carrel_request_t *request) {
    carrel_query(request, "select setval('carrel.progress', indexed) from carrel.state", CARREL_NO_VALUES);
}

static bool run(indexer_t *self, runtime_t *runtime, void (*handle)(carrel_request_t *)) {
    const carrel_request_t *request =
        runtime_run(runtime, &(carrel_route_t){.handle = handle, .writes = true}, self);
    snprintf(self->problem, sizeof self->problem, "%s", request->error ? request->error : "");
    runtime_release(runtime);
    return !*self->problem;
}

bool indexer_step(indexer_t *self, runtime_t *runtime) {
    return run(self, runtime, step) && run(self, runtime, announce);
}
