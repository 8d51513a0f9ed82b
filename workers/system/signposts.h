// The typed links of FAIR Signposting for an item and its files.
#ifndef SYSTEM_SIGNPOSTS_H
#define SYSTEM_SIGNPOSTS_H

#include "common/arena.h"

#include <carrel/resource.h>

typedef struct {
    const char *rel, *href;
    const char *type, *profile; // may be NULL
} signpost_t;

// The links that start from one URL. Those with the same rel stand together.
typedef struct {
    const char *anchor;
    ARRAY_OF(signpost_t) links;
} linkset_t;

typedef ARRAY_OF(linkset_t) linksets_t;

// What a page's head and Link header hold. For an item with many files, that is only the way to its linksets.
linkset_t signposts_of_item(carrel_request_t *request, const carrel_object_t *item);
linkset_t signposts_of_file(carrel_request_t *request, const carrel_object_t *bitstream);

// All links of an item, of each file that the caller may know of, and of its description.
linksets_t signposts_all(carrel_request_t *request, const carrel_object_t *item);

// The media type of the description.
const char *signposts_description_type(const carrel_settings_t *settings);

#endif
