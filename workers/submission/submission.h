// What the files of the worker type "submission" share.
#ifndef SUBMISSION_SUBMISSION_H
#define SUBMISSION_SUBMISSION_H

#include "submission/entry.h"

#include <carrel/worker.h>

extern const carrel_resource_t vocabulary_resource, entry_resource, entry_detail_resource;

const library_t *library_of(carrel_request_t *request);
// The vocabulary with that name, if the caller may use it. Otherwise fails the request and returns NULL.
const vocabulary_t *vocabulary_require(carrel_request_t *request, const char *name);

const char *entry_detail_url(carrel_request_t *request, const entry_t *entry);

// The `select` of a vocabulary's link "entries".
void entries_select(carrel_request_t *request, const carrel_object_t *parent, carrel_selection_t *selection);

#endif
