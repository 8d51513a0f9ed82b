// Decides when a busy worker is sent its next requests ahead of time.
#include "broker/backlog.h"

#include "common/clock.h"

#include <sys/param.h>

enum { QUICK_US = 3000, STALLED_US = 20000, STALLED_TIMES_USUAL = 4, SMOOTHING = 16 };

// A request that is tried again may be what ended its last worker, so it goes alone.
static bool takes_company(const exchange_t *exchange, int attempts) {
    return exchange && exchange->attempts == attempts && http_is_read(exchange->request.method);
}

worker_t *backlog_choose(const pool_t *pool, const exchange_t *exchange) {
    bool is_quick = pool->usual_us <= QUICK_US;
    if ((!is_quick && pool->queued <= pool->workers) || !takes_company(exchange, 0))
        return NULL;
    int64_t now = clock_us();
    worker_t *best = NULL;
    worker_t *worker;
    TAILQ_FOREACH (worker, &pool->busy, entry) {
        if (worker->job_count <= (is_quick ? worker->backlog : MIN(worker->backlog, 1)) &&
            !worker->is_leaving && now - worker->started_us < QUICK_US &&
            takes_company(worker->jobs[0].exchange, 1) && (!best || worker->job_count < best->job_count))
            best = worker;
    }
    return best;
}

bool backlog_is_stalled(const worker_t *worker) {
    return worker->job_count > 1 &&
           clock_us() - worker->started_us > MAX(STALLED_US, STALLED_TIMES_USUAL * worker->pool->usual_us);
}

void backlog_note_end(worker_t *worker, const reply_t *reply) {
    int64_t taken_us = MIN(reply->sql_us + reply->write_us, STALLED_US);
    worker->pool->usual_us += (taken_us - worker->pool->usual_us) / SMOOTHING;
    worker->started_us = clock_us();
}
