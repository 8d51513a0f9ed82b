// Brings the index up to date, one short transaction at a time. Any number of processes may do so at once.
#ifndef DISCOVER_INDEXER_INDEXER_H
#define DISCOVER_INDEXER_INDEXER_H

#include "runtime/runtime.h"

typedef struct {
    size_t objects, text_bytes; // the most that one step takes
    const char *name;           // its session's application_name during a step; NULL for the usual one
    size_t indexed, left;       // by the last step, and after it
    bool was_cut_short;         // the last step met its limit on text
    char problem[300];          // why the last step failed
} indexer_t;

// Takes in all queued changes, and indexes the objects that changed last. False if that failed.
bool indexer_step(indexer_t *self, runtime_t *runtime);

#endif
