// Counts the requests of one pool.
#include "broker/meter.h"

const int64_t meter_bounds_us[METER_BOUNDS] = {100,     250,     500,     1000,     2500,    5000,
                                               10000,   25000,   50000,   100000,   250000,  500000,
                                               1000000, 2500000, 5000000, 10000000, 30000000};

void meter_add(meter_t *self, int64_t status, int64_t duration_us) {
    int bucket = 0;
    while (bucket < METER_BOUNDS && duration_us > meter_bounds_us[bucket])
        bucket++;
    self->requests++;
    self->total_us += duration_us;
    self->by_time[bucket]++;
    self->by_class[status / 100 < STATUS_CLASSES ? status / 100 : STATUS_CLASSES - 1]++;
}

int64_t meter_percentile_us(const meter_t *self, int percent) {
    int bucket = 0;
    for (int64_t seen = self->by_time[0]; bucket < METER_BOUNDS - 1 && seen * 100 < self->requests * percent;)
        seen += self->by_time[++bucket];
    return self->requests ? meter_bounds_us[bucket] : 0;
}
