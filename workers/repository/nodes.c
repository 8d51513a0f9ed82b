// The ":node" of the page routes.
#include "repository/nodes.h"

#include "hal/objects.h"
#include "repository/handles.h"
#include "runtime/query.h"
#include "runtime/request.h"
#include "runtime/router.h"

bool node_is(const carrel_object_t *node, const char *resource) {
    return text_equal(carrel_object_kind(node), resource);
}

static const carrel_object_t *find(carrel_request_t *request, const char *name, bool is_handle) {
    // A page asks for its node once for each of its parts.
    static const char last_key;
    const carrel_object_t **last = (const carrel_object_t **)request_slot(request, &last_key);
    if (*last && text_equal((*last)->id, name))
        return *last;
    if (text_equal(name, "top"))
        name = carrel_rows_text(query_shared(request, "select uuid from site", CARREL_NO_VALUES), 0, 0);
    return *last = is_handle ? handles_resolve(request, name) : handles_find_uuid(request, name);
}

static void respell_path(carrel_request_t *request, const carrel_object_t *node) {
    const texts_t *pattern = &request->route->segments;
    buffer_t *path = buffer_in(request->arena);
    for (size_t i = 0; i < pattern->count; i++) {
        const char *segment = pattern->at[i];
        if (text_in((const char *[]){"uuid", "handle", ":prefix", NULL}, segment))
            continue;
        if (text_equal(segment, ":node") || text_equal(segment, ":suffix"))
            segment = node->id;
        else if (*segment == ':')
            segment = carrel_request_segment(request, segment + 1);
        buffer_add_char(path, '/');
        url_add_segment(path, segment);
    }
    request->path = buffer_text(path);
}

const carrel_object_t *node_require(carrel_request_t *request, carrel_access_t least) {
    static const char *const kinds[] = {"site", "community", "collection", "item", NULL};
    const char *prefix = carrel_request_segment(request, "prefix");
    const char *name =
        prefix ? arena_format(request->arena, "%s/%s", prefix, carrel_request_segment(request, "suffix"))
               : carrel_request_segment(request, "node");
    const carrel_object_t *node = find(request, name, prefix != NULL);
    if (!node || !text_in(kinds, carrel_object_kind(node))) {
        request_unserved(request, 404, "\"%.100s\" is not \"top\", a community, a collection or an item",
                         name);
        return NULL;
    }
    if (!object_require(request, node, least))
        return NULL;
    respell_path(request, node);
    return node;
}
