// Writes the documents and postings of some objects, as one revision of the index.
#ifndef DISCOVER_INDEXER_BATCH_H
#define DISCOVER_INDEXER_BATCH_H

#include <carrel/request.h>

// Indexes the first objects, as many as `text_bytes` of extracted text and one segment allow, and returns
// their number. Call it in a transaction that holds the lock on carrel.state.
size_t batch_index(carrel_request_t *request, const char *const *ids, size_t count, size_t text_bytes);

#endif
