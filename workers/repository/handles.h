// Finds the object that a handle, a DOI or a UUID names.
#ifndef REPOSITORY_HANDLES_H
#define REPOSITORY_HANDLES_H

#include <carrel/resource.h>

// Each returns the loaded object, whatever the caller's access to it; or NULL if nothing has that name.

// "123456789/1", also as "hdl:...", "info:hdl/..." or a URL; or a DOI, as "doi:..." or a URL.
const carrel_object_t *handles_resolve(carrel_request_t *request, const char *identifier);
// A site, community, collection, item, bundle, bitstream, eperson or group.
const carrel_object_t *handles_find_uuid(carrel_request_t *request, const char *uuid);

#endif
