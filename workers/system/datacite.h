// An item's metadata as a record of the DataCite Metadata Schema 4.
#ifndef SYSTEM_DATACITE_H
#define SYSTEM_DATACITE_H

#include "common/buffer.h"

#include <carrel/resource.h>

// Appends the XML, which holds only the values that the caller may see.
void datacite_write(carrel_request_t *request, const carrel_object_t *item, buffer_t *out);

#endif
