// Decides when a busy worker is sent its next requests ahead of time.
//
// Handing a request over wakes four threads in turn, which costs more than a quick request itself. A worker
// that finds its next one waiting needs no waking. Slow requests would hold up those behind, so there
// only one goes ahead, and only while enough others wait; the worker then goes on while its large reply
// travels.
#ifndef BROKER_BACKLOG_H
#define BROKER_BACKLOG_H

#include "broker/roster.h"

// A busy worker that should be sent this request now, or NULL.
worker_t *backlog_choose(const pool_t *pool, const exchange_t *exchange);
// Whether a worker's request takes so long that those behind it should go to others.
bool backlog_is_stalled(const worker_t *worker);
// Notes that a worker has ended its first job.
void backlog_note_end(worker_t *worker, const reply_t *reply);

#endif
