// The route of a vocabulary's entries, which unlike other links takes parameters.
#include "submission/submission.h"

#include "hal/reply.h"
#include "runtime/request.h"

static void answer(carrel_request_t *request) {
    const kind_t *kind = registry_kind(registry_of(request->runtime), vocabulary_resource.name);
    reply_link(request, kind, carrel_request_segment(request, "id"), kind_link(kind, "entries"));
}

static const carrel_route_t routes[] = {
    {.path = "/api/submission/vocabularies/:id/entries",
     .handle = answer,
     .summary = "The entries of a vocabulary that match a filter or an id",
     .parameters = (const carrel_parameter_t[]){{"filter"}, {"exact", CARREL_BOOLEAN}, {"entryID"}, {0}}},
    {0},
};

const carrel_worker_type_t submission_entries_part = {CARREL_INTERFACE_VERSION, "submission",
                                                      .routes = routes};
