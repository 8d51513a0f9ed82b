// Counts the requests of one pool.
#ifndef BROKER_METER_H
#define BROKER_METER_H

#include <stdint.h>

enum { METER_BOUNDS = 17, STATUS_CLASSES = 6 };

// The histogram's upper bounds.
extern const int64_t meter_bounds_us[METER_BOUNDS];

typedef struct {
    int64_t requests, total_us;
    int64_t by_class[STATUS_CLASSES];  // by the status's first digit
    int64_t by_time[METER_BOUNDS + 1]; // the last is for those above all bounds
    int64_t retries, cache_hits;
} meter_t;

void meter_add(meter_t *self, int64_t status, int64_t duration_us);
// The lowest bound that so many percent of the requests kept; 0 without any.
int64_t meter_percentile_us(const meter_t *self, int percent);

#endif
