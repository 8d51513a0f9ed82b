// What a value of dc.type is called by schema.org and by DataCite.
#ifndef SYSTEM_WORK_TYPES_H
#define SYSTEM_WORK_TYPES_H

#include <carrel/request.h>

// By the site's mapping file if it has one, and otherwise as in a stock DSpace.
const char *work_types_schema_url(carrel_request_t *request, const char *type);
// DataCite's resourceTypeGeneral. `type` may be NULL.
const char *work_types_datacite(const char *type);

#endif
