// A node's ancestors and descendants, found through the resources' own links.
#include "core/pages/pages.h"

#include "hal/reply.h"
#include "runtime/query.h"
#include "runtime/request.h"

enum { DEEPEST_TREE = 256 }; // ends a circle of communities

// Only the ids: whether the caller may see each one is decided when it is loaded.
static const char ancestors_sql[] =
    "with recursive above(id, resource, height) as ("
    "    select $1::uuid, $2::text, 0"
    "    union all"
    "    select up.id, up.resource, height + 1 from above, lateral ("
    "        select community_id, 'community' from community2collection where collection_id = above.id"
    "        union all select parent_comm_id, 'community' from community2community where child_comm_id = above.id"
    "        order by 1 limit 1) up(id, resource)"
    "    where height < $3::int)"
    "select id, resource from (table above union all select uuid, 'site', $3::int + 1 from site) way "
    "where id is not null and id is distinct from $4::uuid order by height desc";

void pages_ancestors(carrel_request_t *request) {
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    if (!node)
        return;
    // Starting an item at its collection lets all items there share one answer.
    bool is_item = node_is(node, "item");
    const char *start = is_item                 ? carrel_object_column(node, "_collection")
                        : node_is(node, "site") ? NULL
                                                : node->id;
    carrel_rows_t *rows =
        query_shared(request, ancestors_sql,
                     CARREL_VALUES(start, is_item ? "collection" : carrel_object_kind(node),
                                   arena_format(request->arena, "%d", DEEPEST_TREE), is_item ? NULL : start));
    const registry_t *registry = registry_of(request->runtime);
    size_t count = carrel_rows_count(rows);
    const carrel_object_t **way = ARENA_ARRAY(request->arena, const carrel_object_t *, count);
    for (size_t row = 0; row < count; row++)
        way[row] = objects_want(request, registry_kind(registry, carrel_rows_text(rows, row, 1)),
                                carrel_rows_text(rows, row, 0));
    objects_load(request);
    carrel_selection_t *selection =
        selection_new(request, NULL, page_parse(request->arena, &request->parameters));
    for (size_t row = 0; row < count; row++)
        if (object_is_visible(way[row]))
            carrel_selection_offer(selection, carrel_object_kind(way[row]), way[row]->id);
    reply_selection(request, selection, "ancestors", NULL);
}

// The communities in each of some communities, and then the collections, each by title.
typedef struct {
    link_query_t links[2];
} children_t;

static children_t ask_children(carrel_request_t *request, carrel_batch_t *parents) {
    page_t all = {.size = registry_of(request->runtime)->limits.objects + 1};
    children_t self = {{{kind_link(parents->kind, "subcommunities"), all, .parents = parents},
                        {kind_link(parents->kind, "collections"), all, .parents = parents}}};
    link_query_send(request, &self.links[0]);
    link_query_send(request, &self.links[1]);
    return self;
}

static void offer_all(carrel_selection_t *to, const carrel_selection_t *from) {
    for (size_t i = 0; i < from->targets.count; i++)
        carrel_selection_offer(to, from->targets.at[i].kind->declared->name, from->targets.at[i].id);
}

static carrel_selection_t *children_of(carrel_request_t *request, children_t *children,
                                       const carrel_object_t *parent, page_t page) {
    carrel_selection_t *selection = selection_new(request, NULL, page);
    offer_all(selection, link_query_select(request, &children->links[0], parent));
    offer_all(selection, link_query_select(request, &children->links[1], parent));
    return selection;
}

static carrel_selection_t *first_level(carrel_request_t *request, const carrel_object_t *node,
                                       const kind_t *community) {
    page_t page = page_parse(request->arena, &request->parameters);
    if (node_is(node, "site"))
        return selection_search(request, "community", kind_search(community, "top"), page, CARREL_NO_VALUES);
    if (!node_is(node, "community"))
        return selection_new(request, NULL, page);
    carrel_batch_t *parent = batch_new(request->arena, community);
    batch_add(parent, (carrel_object_t *)node);
    children_t children = ask_children(request, parent);
    return children_of(request, &children, node, page);
}

// Gives each node of a level its children, and returns those.
static nodes_t nest_level(view_t *view, const nodes_t *level, const kind_t *community) {
    carrel_request_t *request = view->request;
    carrel_batch_t *parents = batch_new(request->arena, community);
    for (size_t i = 0; i < level->count; i++) {
        level->at[i]->nested_rel = "descendants";
        if (level->at[i]->object->kind == community)
            batch_add(parents, level->at[i]->object);
    }
    nodes_t next = {0};
    children_t children = parents->objects.count ? ask_children(request, parents) : (children_t){0};
    for (size_t i = 0; i < level->count && !carrel_failed(request); i++) {
        node_t *parent = level->at[i];
        if (parent->object->kind != community || parent->nested.count)
            continue;
        nodes_t found =
            view_add_selection(view, children_of(request, &children, parent->object, children.links[0].page));
        for (size_t c = 0; c < found.count; c++) {
            if (found.at[c]->nested_rel && found.at[c]->object->kind == community)
                continue; // it is higher up in the tree already, and would make a circle
            *ARRAY_PUSH(request->arena, parent->nested) = found.at[c];
            *ARRAY_PUSH(request->arena, next) = found.at[c];
        }
    }
    return next;
}

void pages_descendants(carrel_request_t *request) {
    const char *given = carrel_request_segment(request, "depth");
    int64_t depth = 1;
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    if (node && given && (!text_to_integer(given, &depth) || depth < 0))
        carrel_fail(request, 400, "The depth must be a whole number: 0 for all levels, or more");
    if (carrel_failed(request))
        return;
    const kind_t *community = registry_kind(registry_of(request->runtime), "community");
    const carrel_selection_t *selection = first_level(request, node, community);
    view_t *view = view_new(request);
    nodes_t roots = view_add_selection(view, selection);
    nodes_t level = roots;
    for (int64_t reached = 1; level.count && reached != depth && reached < DEEPEST_TREE; reached++)
        level = nest_level(view, &level, community);
    reply_nodes(view, &roots, selection, "descendants", NULL);
}
