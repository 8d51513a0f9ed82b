// The projections that a request asks for.
#ifndef HAL_PROJECTIONS_H
#define HAL_PROJECTIONS_H

#include "hal/objects.h"

extern const carrel_projection_t default_projection, full_projection;

typedef ARRAY_OF(const carrel_projection_t *) projections_t;

// Those of projection=, each once. Fails the request for an unknown name or a wrong parameter.
projections_t projections_parse(carrel_request_t *request);

// Whether a projection changes the properties of a kind. NULL stands for any kind.
bool projection_changes(const carrel_projection_t *self, const kind_t *kind);
// NEVER if any of them says so, or else ALWAYS if any does.
carrel_embed_t projections_embed(const projections_t *self, carrel_request_t *request, const kind_t *kind,
                                 const char *rel, size_t depth);
// The query, with its "?", that links to a kind must carry so that they give the same properties; or "".
const char *projections_query(const projections_t *self, carrel_request_t *request, const kind_t *kind);

#endif
