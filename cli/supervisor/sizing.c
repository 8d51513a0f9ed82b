// Decides how many workers a pool should have: it doubles while it has a queue, and shrinks late.
#include "cli/supervisor/sizing.h"

#include <sys/param.h>

// A shorter queue is gone before a new worker could help.
enum { LASTING_QUEUE_MS = 150 };
// With more workers than cores, quick requests only take turns, and some of them starve. So the reserve is
// for a queue in which the wait is long, over a time that is longer than a new worker's first request.
enum { SLOW_QUEUE_MS = 750, LONG_WAIT_MS = 100 };

void sizing_limit(sizing_t *self, const size_limits_t *limits) {
    self->size = MAX(limits->least, MIN(self->size, limits->most));
}

static bool is_slow(const load_sample_t *start, const load_sample_t *now) {
    return now->queued * (now->now_ms - start->now_ms) >= LONG_WAIT_MS * (now->answered - start->answered);
}

static void grow(sizing_t *self, const size_limits_t *limits, const load_sample_t *sample) {
    int64_t usual = limits->most - limits->reserve;
    bool needs_reserve = self->size >= usual;
    if (sample->now_ms - self->queue_start.now_ms < (needs_reserve ? SLOW_QUEUE_MS : LASTING_QUEUE_MS))
        return;
    int64_t more = MIN(MIN(sample->queued, self->size), MAX(sample->room, 0));
    if (!needs_reserve)
        self->size = MIN(self->size + more, usual);
    else if (is_slow(&self->queue_start, sample))
        self->size += more;
    self->queue_start = *sample;
}

void sizing_observe(sizing_t *self, const size_limits_t *limits, load_sample_t sample) {
    if (!self->has_queue)
        self->queue_start = sample;
    self->has_queue = sample.queued > 0;
    if (self->has_queue)
        grow(self, limits, &sample);
    self->peak = MAX(self->peak, sample.busy + sample.queued);
    if (self->peak >= self->size || sample.queued || sample.now_ms - self->peak_since_ms >= limits->idle_ms) {
        self->size = sample.queued ? self->size : MIN(self->size, self->peak);
        self->peak = 0;
        self->peak_since_ms = sample.now_ms;
    }
    sizing_limit(self, limits);
}
