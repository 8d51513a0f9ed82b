// Turns the changes that the triggers have queued into objects that are pending.
#ifndef DISCOVER_INDEXER_QUEUE_H
#define DISCOVER_INDEXER_QUEUE_H

#include <carrel/request.h>

// Call it in a transaction that holds the lock on carrel.state.
void queue_absorb(carrel_request_t *request);

#endif
