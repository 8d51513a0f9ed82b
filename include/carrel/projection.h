// Declares a projection: another representation of resources, which a client asks for with projection=NAME.
//
// A plug-in is a shared object in the folder carrel.plugins that defines `carrel_projection`.
#ifndef CARREL_PROJECTION_H
#define CARREL_PROJECTION_H

#include <carrel/resource.h>

struct json_t; // jansson's

typedef struct {
    int interface_version; // CARREL_INTERFACE_VERSION
    const char *name;
    const char *summary;
    const char *const *resources; // the names of those that it applies to, ended by NULL; all unless set
    // Its own query parameters. Links to a resource that it changes carry them.
    const carrel_parameter_t *parameters;

    // Queues statements for a batch of objects. What it returns is given to `properties` for each of them.
    void *(*load)(carrel_request_t *request, const carrel_batch_t *batch);
    // Adds, changes or removes members of an object's JSON, which holds only what the caller may see.
    void (*properties)(carrel_request_t *request, const carrel_object_t *object, void *loaded,
                       struct json_t *json);
    // Adds or omits the embed of a link. `depth` is 0 on the resources that the request names.
    carrel_embed_t (*embed)(carrel_request_t *request, const char *resource, const char *rel, size_t depth);
} carrel_projection_t;

CARREL_API extern const carrel_projection_t carrel_projection;

#endif
