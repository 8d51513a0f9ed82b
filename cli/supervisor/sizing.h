// Decides how many workers a pool should have, from samples of its load.
#ifndef CLI_SUPERVISOR_SIZING_H
#define CLI_SUPERVISOR_SIZING_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t least, most, idle_ms;
    int64_t reserve; // of the `most` workers, those that only a slow queue calls up
} size_limits_t;

typedef struct {
    int64_t now_ms, busy, queued;
    int64_t answered; // by its workers, since the broker's start
    int64_t room;     // how many more workers the database has connections for
} load_sample_t;

// A zeroed one is ready.
typedef struct {
    int64_t size;
    bool has_queue;
    load_sample_t queue_start;
    int64_t peak, peak_since_ms; // the most requests that were open at once lately
} sizing_t;

void sizing_limit(sizing_t *self, const size_limits_t *limits);
void sizing_observe(sizing_t *self, const size_limits_t *limits, load_sample_t sample);

#endif
