// A node's whole page in one answer. Each part is the answer of its own route, in the same snapshot.
#include "discover/pages/pages.h"

#include "common/memory.h"
#include "hal/objects.h"
#include "runtime/request.h"

enum { OF_SITE = 1, OF_CONTAINER = 2, OF_ITEM = 4 };

static const struct {
    const char *name;
    const char *path; // with the node's id for "%s"
    int nodes;
} parts[] = {
    {"dso", "/api/core/dso/%s", OF_CONTAINER | OF_ITEM},
    {"metadata", "/api/core/metadata/%s", OF_CONTAINER | OF_ITEM},
    {"ancestors", "/api/core/hierarchy/ancestors/%s", OF_SITE | OF_CONTAINER | OF_ITEM},
    {"welcome", "/api/core/config/welcome", OF_SITE},
    {"descendants", "/api/core/hierarchy/descendants/%s/1", OF_SITE | OF_CONTAINER},
    {"browseOptions", "/api/discovery/%s/browse-options", OF_SITE | OF_CONTAINER},
    {"facets", "/api/discovery/%s/facets", OF_SITE | OF_CONTAINER},
    {"browse", "/api/browse/%s/default", OF_SITE | OF_CONTAINER},
    {"bitstreams", "/api/core/bitstreams/%s/ORIGINAL/0", OF_ITEM},
    {"relatedItems", "/api/discovery/%s/related-items", OF_ITEM},
    {"actions", "/api/actions/%s", OF_SITE | OF_CONTAINER | OF_ITEM},
};

static const char *with_query(carrel_request_t *request, const char *url) {
    buffer_t *target = buffer_in(request->arena);
    buffer_add_text(target, url);
    for (size_t i = 0; i < request->parameters.count; i++)
        url_add_parameter(target, request->parameters.at[i].name, request->parameters.at[i].value);
    return buffer_text(target);
}

// A site without a search index still has the other parts of its pages. Returns why some are missing.
static pairs_t write_parts(carrel_request_t *request, const carrel_object_t *node, carrel_json_t *json) {
    int kind = node_is(node, "site") ? OF_SITE : node_is(node, "item") ? OF_ITEM : OF_CONTAINER;
    size_t limit = registry_of(request->runtime)->limits.bytes;
    pairs_t unavailable = {0};
    for (size_t i = 0; i < COUNT_OF(parts) && !carrel_failed(request); i++) {
        if (!(parts[i].nodes & kind))
            continue;
        const carrel_request_t *call =
            request_call(request, with_query(request, arena_format(request->arena, parts[i].path, node->id)));
        if (call->error && call->reply.status > 500)
            pairs_add(&unavailable, request->arena, parts[i].name, call->error);
        else if (request_share_error(request, call))
            json_raw(json, parts[i].name, buffer_text(call->json.out));
        if (json->out->size > limit)
            carrel_fail(request, 400,
                        "The page would be larger than the limit of %zu bytes (carrel.limit.bytes)", limit);
    }
    return unavailable;
}

void pages_whole(carrel_request_t *request) {
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    if (!node)
        return;
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_open(json, "_embedded");
    pairs_t unavailable = write_parts(request, node, json);
    carrel_json_close(json);
    if (unavailable.count) {
        request->is_uncached = true;
        carrel_json_open(json, "unavailable");
        for (size_t i = 0; i < unavailable.count; i++)
            carrel_json_text(json, unavailable.at[i].name, unavailable.at[i].value);
        carrel_json_close(json);
    }
    carrel_json_open(json, "_links");
    carrel_json_link(json, "resource", node->url);
    carrel_json_link(json, "self", with_query(request, request_url(request, "%s", request->path)));
    carrel_json_close(json);
    carrel_json_close(json);
}
