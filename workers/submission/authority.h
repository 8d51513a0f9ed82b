// The authority vocabulary: the values with an authority key in the metadata that the caller may read.
#ifndef SUBMISSION_AUTHORITY_H
#define SUBMISSION_AUTHORITY_H

#include "submission/entry.h"

#include <carrel/request.h>

// A key has one entry for each of its spellings. Asked for by key, the most used comes first.
entries_t authority_entries(carrel_request_t *request, const vocabulary_t *vocabulary,
                            const entry_query_t *query);

#endif
