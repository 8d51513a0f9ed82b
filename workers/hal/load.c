// Loads a view, one level of its tree at a time.
#include "hal/view.h"

#include "runtime/request.h"

view_t *view_new(carrel_request_t *request) {
    view_t *self = ARENA_NEW(request->arena, view_t);
    *self = (view_t){.request = request, .registry = registry_of(request->runtime)};
    self->projections = projections_parse(request);
    self->plan = plan_parse(request->arena, &request->parameters, self->registry->limits.depth);
    if (!self->plan)
        carrel_fail(request, 400, "An embed path is deeper than the limit of %zu levels (carrel.limit.depth)",
                    self->registry->limits.depth);
    return self;
}

bool view_counts(view_t *self, size_t objects) {
    if (objects > self->registry->limits.objects)
        carrel_fail(
            self->request, 400,
            "The answer would hold more than the limit of %zu objects (carrel.limit.objects); ask for "
            "fewer embeds or smaller pages",
            self->registry->limits.objects);
    return !carrel_failed(self->request);
}

static node_t *node_for(view_t *self, target_t target, const plan_t *plan, size_t depth) {
    arena_t *arena = self->request->arena;
    carrel_object_t *object = objects_want(self->request, target.kind, target.id);
    const uintptr_t key[] = {(uintptr_t)object, (uintptr_t)plan, depth};
    node_t **place = (node_t **)map_place(&self->nodes, arena, key, sizeof key);
    if (!*place) {
        *place = ARENA_NEW(arena, node_t);
        **place = (node_t){.object = object, .plan = plan, .depth = depth};
        *ARRAY_PUSH(arena, self->level) = *place;
    }
    return *place;
}

static nodes_t nodes_for(view_t *self, const carrel_selection_t *selection, const plan_t *plan,
                         size_t depth) {
    nodes_t nodes = {0};
    self->loaded_objects += selection->targets.count;
    for (size_t i = 0; i < selection->targets.count && view_counts(self, self->loaded_objects); i++) {
        node_t *node = node_for(self, selection->targets.at[i], plan, depth);
        if (!node->object->origin.link)
            node->object->origin = selection->origin;
        *ARRAY_PUSH(self->request->arena, nodes) = node;
    }
    return nodes;
}

node_t *view_add(view_t *self, const char *resource, const char *id) {
    return node_for(self, (target_t){registry_kind(self->registry, resource), id}, self->plan, 0);
}

nodes_t view_add_selection(view_t *self, const carrel_selection_t *selection) {
    return nodes_for(self, selection, self->plan, 0);
}

static bool wants_embed(view_t *self, const node_t *node, const carrel_link_t *link, const plan_t *step) {
    if (link->embed == CARREL_EMBED_NEVER || !link_has_targets(link) ||
        node->depth >= self->registry->limits.depth)
        return false;
    carrel_embed_t verdict =
        projections_embed(&self->projections, self->request, node->object->kind, link->rel, node->depth);
    if (verdict != CARREL_EMBED_ON_REQUEST)
        return verdict == CARREL_EMBED_ALWAYS;
    return link->embed == CARREL_EMBED_ALWAYS || (step && step->is_embedded);
}

typedef ARRAY_OF(link_query_t *) link_queries_t;

static link_query_t *query_for(arena_t *arena, link_queries_t *queries, const kind_t *kind,
                               const carrel_link_t *link, size_t size) {
    for (size_t i = 0; i < queries->count; i++)
        if (queries->at[i]->link == link && queries->at[i]->parents->kind == kind &&
            queries->at[i]->page.size == size)
            return queries->at[i];
    link_query_t *query = ARENA_NEW(arena, link_query_t);
    *query =
        (link_query_t){.link = link, .page.size = size, .is_embed = true, .parents = batch_new(arena, kind)};
    return *ARRAY_PUSH(arena, *queries) = query;
}

// A level's links are asked for with its objects, before it is known which of those the caller may read. That
// halves the round trips; the targets of an object that proves unreadable are never looked at.
static link_queries_t ask_links(view_t *self, const nodes_t *level) {
    arena_t *arena = self->request->arena;
    link_queries_t queries = {0};
    for (size_t i = 0; i < level->count; i++) {
        node_t *node = level->at[i];
        const kind_t *kind = node->object->kind;
        for (const carrel_link_t *link = kind->declared->links; node->object->has_id && link && link->rel;
             link++) {
            const plan_t *step = plan_child(node->plan, link->rel);
            if (!wants_embed(self, node, link, step))
                continue;
            link_query_t *query =
                query_for(arena, &queries, kind, link, step ? step->size : DEFAULT_PAGE_SIZE);
            if (link->sql)
                batch_add(query->parents, node->object);
            *ARRAY_PUSH(arena, node->embeds) = (embed_t){.query = query, .plan = step};
        }
    }
    link_queries_send(self->request, queries.at, queries.count);
    return queries;
}

static void follow_links(view_t *self, node_t *node) {
    for (size_t i = 0; i < node->embeds.count && !carrel_failed(self->request); i++) {
        embed_t *embed = &node->embeds.at[i];
        embed->is_allowed = link_is_allowed(self->request, embed->query->link, node->object);
        if (!embed->is_allowed)
            continue;
        const carrel_selection_t *selection = link_query_select(self->request, embed->query, node->object);
        embed->targets = nodes_for(self, selection, embed->plan, node->depth + 1);
        embed->total = selection->total;
        embed->is_whole = selection->is_whole;
    }
}

// Lets one projection queue its statements, once for each kind in the level.
static void load_projection(view_t *self, const nodes_t *level, size_t index) {
    const carrel_projection_t *projection = self->projections.at[index];
    arena_t *arena = self->request->arena;
    carrel_batch_t **batches = ARENA_ARRAY(arena, carrel_batch_t *, self->registry->kinds.count);
    for (size_t i = 0; i < level->count; i++) {
        carrel_object_t *object = level->at[i]->object;
        carrel_batch_t **batch = &batches[object->kind->index];
        if (object_is_visible(object) && projection_changes(projection, object->kind))
            batch_add(*batch = *batch ? *batch : batch_new(arena, object->kind), object);
    }
    for (size_t i = 0; i < self->registry->kinds.count; i++)
        if (batches[i] && projection->load)
            batches[i]->data = projection->load(self->request, batches[i]);
    for (size_t i = 0; i < level->count; i++) {
        node_t *node = level->at[i];
        if (!batches[node->object->kind->index])
            continue;
        node->loaded = node->loaded ? node->loaded : ARENA_ARRAY(arena, void *, self->projections.count);
        node->loaded[index] = batches[node->object->kind->index]->data;
    }
}

// Objects without embeds wait for the next level if that will load their kind anyway, as a thumbnail does for
// the files of the bundles beside it. Returns the kinds that wait, by their index.
static const bool *put_off_leaves(view_t *self, nodes_t *level, const link_queries_t *queries) {
    if (!queries->count)
        return NULL;
    arena_t *arena = self->request->arena;
    bool *waits = ARENA_ARRAY(arena, bool, self->registry->kinds.count);
    for (size_t i = 0; i < queries->count; i++)
        if (queries->at[i]->link->sql)
            waits[registry_kind(self->registry, queries->at[i]->link->to)->index] = true;
    for (size_t i = 0; i < queries->count; i++)
        waits[queries->at[i]->parents->kind->index] = false;
    size_t kept = 0;
    for (size_t i = 0; i < level->count; i++) {
        if (waits[level->at[i]->object->kind->index])
            *ARRAY_PUSH(arena, self->level) = level->at[i];
        else
            level->at[kept++] = level->at[i];
    }
    level->count = kept;
    return waits;
}

void view_load(view_t *self) {
    while (self->level.count && !carrel_failed(self->request)) {
        nodes_t level = self->level;
        self->level = (nodes_t){0};
        link_queries_t queries = ask_links(self, &level);
        objects_load_but(self->request, put_off_leaves(self, &level, &queries));
        for (size_t i = 0; i < queries.count; i++)
            link_query_send_overflow(self->request, queries.at[i]);
        for (size_t i = 0; i < self->projections.count; i++)
            if (self->projections.at[i]->properties)
                load_projection(self, &level, i);
        for (size_t i = 0; i < level.count; i++)
            follow_links(self, level.at[i]);
    }
}
