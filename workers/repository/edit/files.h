// The rows of bundles and bitstreams, and the order of a bundle's files. policies.h gives them their
// policies.
#ifndef REPOSITORY_EDIT_FILES_H
#define REPOSITORY_EDIT_FILES_H

#include "repository/edit/store.h"
#include "repository/metadata.h"

typedef struct {
    const char *id, *item;
    metadata_values_t values; // its name is its dc.title
} new_bundle_t;

typedef struct {
    const char *id;
    const char *bundle; // NULL for a logo
    content_t content;
    metadata_values_t values; // its format follows from the extension of its dc.title
} new_file_t;

void files_create_bundles(carrel_request_t *request, const new_bundle_t *bundles, size_t count);
// Each goes at the end of its bundle, with its item's next sequence number.
void files_create(carrel_request_t *request, const new_file_t *files, size_t count);

// `bitstream` is NULL for none.
void files_set_primary(carrel_request_t *request, const char *bundle, const char *bitstream);
// Takes files, given as an SQL array, out of their bundles.
void files_detach(carrel_request_t *request, const char *bitstreams);
// Moves a file to the end of another bundle.
void files_move(carrel_request_t *request, const char *bitstream, const char *bundle);
// Moves the file at one index of a bundle to another. False if the bundle lacks either.
bool files_reorder(carrel_request_t *request, const char *bundle, int64_t from, int64_t to);

#endif
