// The ":node" of the page routes: the site, a community, a collection or an item.
#ifndef REPOSITORY_NODES_H
#define REPOSITORY_NODES_H

#include <carrel/worker.h>

// One route for each spelling of a node: "top" or a UUID, "uuid/<uuid>", and "handle/<prefix>/<suffix>".
#define NODE_ROUTES(before, after, ...)                                                                      \
    {.path = before "/:node" after, __VA_ARGS__}, {.path = before "/uuid/:node" after, __VA_ARGS__}, {       \
        .path = before "/handle/:prefix/:suffix" after, __VA_ARGS__                                          \
    }

// Loads the request's node, or fails the request (404, 401 or 403) and returns NULL. The request's path then
// names the node by its UUID, so that the answer is the same for every spelling.
const carrel_object_t *node_require(carrel_request_t *request, carrel_access_t least);

bool node_is(const carrel_object_t *node, const char *resource);

#endif
