// Queues the POST that a worker asks for with a download, such as its view event.
#ifndef BROKER_REPORTS_H
#define BROKER_REPORTS_H

#include "broker/exchange.h"

typedef struct {
    exchange_queue_t queue;
    size_t queued, sending;
    int64_t lost; // dropped from a full queue, or refused
} reports_t;

void reports_init(reports_t *self);
// Drops what is still queued.
void reports_clear(reports_t *self);

// Queues the reply's report, if it has one and the exchange is a GET that sends its file from the start.
void reports_note(reports_t *self, const carrel_settings_t *settings, const exchange_t *download);
// The next one to send, or NULL if there is none or enough are on their way.
exchange_t *reports_next(reports_t *self, const carrel_settings_t *settings);
// Call it with the answer to each of those.
void reports_take(reports_t *self, const exchange_t *report);

#endif
