// The worker type "submission": controlled vocabularies.
#include "submission/submission.h"

static const carrel_resource_t *const resources[] = {&vocabulary_resource, &entry_resource,
                                                     &entry_detail_resource, NULL};

static void read_files(carrel_request_t *request) {
    library_of(request);
}

const carrel_worker_type_t submission_worker_type = {CARREL_INTERFACE_VERSION, "submission", resources,
                                                     .start = read_files};
