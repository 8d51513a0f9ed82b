// Writes items as DSpace's batch metadata CSV or in its Simple Archive Format.
#ifndef CLI_TRANSFER_EXPORT_H
#define CLI_TRANSFER_EXPORT_H

#include "cli/transfer/stored.h"

#include <stdio.h>

// Each fails the request if it cannot write all of the items, whose UUIDs are given.
void export_csv(carrel_request_t *request, const texts_t *ids, FILE *out);
// `path` is a zip file to write, or a folder that is there and empty.
void export_archive(carrel_request_t *request, const texts_t *ids, const char *path, bool is_zip);

#endif
