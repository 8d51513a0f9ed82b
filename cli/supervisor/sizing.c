// Decides how many workers a pool should have: it doubles while it has a queue, and shrinks late.
#include "cli/supervisor/sizing.h"

#include <sys/param.h>

// A shorter queue is gone before a new worker could help.
enum { LASTING_QUEUE_MS = 150 };

void sizing_limit(sizing_t *self, const size_limits_t *limits) {
    self->size = MAX(limits->least, MIN(self->size, limits->most));
}

void sizing_observe(sizing_t *self, const size_limits_t *limits, load_sample_t sample) {
    if (!self->has_queue)
        self->queue_since_ms = sample.now_ms;
    self->has_queue = sample.queued > 0;
    if (self->has_queue && sample.now_ms - self->queue_since_ms >= LASTING_QUEUE_MS) {
        self->size += MIN(MIN(sample.queued, self->size), MAX(sample.room, 0));
        self->queue_since_ms = sample.now_ms;
    }
    self->peak = MAX(self->peak, sample.busy + sample.queued);
    if (self->peak >= self->size || sample.queued || sample.now_ms - self->peak_since_ms >= limits->idle_ms) {
        self->size = sample.queued ? self->size : MIN(self->size, self->peak);
        self->peak = 0;
        self->peak_since_ms = sample.now_ms;
    }
    sizing_limit(self, limits);
}
