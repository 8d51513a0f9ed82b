// The notes in dc.description.provenance, in the words that DSpace uses.
#ifndef REPOSITORY_EDIT_PROVENANCE_H
#define REPOSITORY_EDIT_PROVENANCE_H

#include "repository/metadata.h"

// What the notes say of items at this moment.
typedef struct {
    carrel_request_t *request;
    carrel_rows_t *items, *person;
    const char *now; // as DSpace writes it in metadata
} provenance_t;

// `items` is an SQL array, in whose order the indexes below count. `person` does the deed, and may be NULL.
provenance_t provenance_load(carrel_request_t *request, const char *items, const char *person);

void provenance_note_submission(const provenance_t *self, size_t index, metadata_values_t *values);
void provenance_note_installation(const provenance_t *self, size_t index, metadata_values_t *values);
void provenance_note_withdrawal(const provenance_t *self, size_t index, bool is_withdrawn,
                                metadata_values_t *values);

#endif
