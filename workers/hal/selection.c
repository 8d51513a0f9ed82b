// One page of a list, and how a search chooses it.
//
// Declared SQL is wrapped here in the targets' condition, so that no page and no total can hold what the
// caller may not see; and always ordered last by id, so that walking the pages gives each object once.
#include "hal/selection.h"

#include "runtime/query.h"
#include "runtime/request.h"

carrel_selection_t *selection_new(carrel_request_t *request, const char *resource, page_t page) {
    carrel_selection_t *self = ARENA_NEW(request->arena, carrel_selection_t);
    *self = (carrel_selection_t){request, registry_kind(registry_of(request->runtime), resource), page};
    return self;
}

void carrel_selection_add(carrel_selection_t *self, const char *resource, const char *id) {
    const kind_t *kind = resource ? registry_kind(registry_of(self->request->runtime), resource) : self->kind;
    if (!kind || !id || self->targets.count == self->page.size)
        return;
    *ARRAY_PUSH(self->request->arena, self->targets) =
        (target_t){kind, arena_copy_text(self->request->arena, id)};
    size_t at_least = page_offset(&self->page) + self->targets.count;
    self->total = self->total > at_least ? self->total : at_least;
}

void carrel_selection_offer(carrel_selection_t *self, const char *resource, const char *id) {
    if (self->total++ >= page_offset(&self->page))
        carrel_selection_add(self, resource, id);
}

void carrel_selection_set_total(carrel_selection_t *self, size_t total) {
    self->total = total;
}

size_t carrel_selection_offset(const carrel_selection_t *self) {
    return page_offset(&self->page);
}

size_t carrel_selection_limit(const carrel_selection_t *self) {
    return self->page.size;
}

bool carrel_selection_is_embed(const carrel_selection_t *self) {
    return self->is_embed;
}

const char *selection_order(arena_t *arena, const kind_t *kind, const page_t *page, bool sortable,
                            bool ordered) {
    const char *own = ordered ? "target.position, target.id" : "target.id";
    if (!sortable || !page->sort_field || !kind->declared->sort_key)
        return own;
    return arena_format(arena, "%s %s nulls last, %s", kind->declared->sort_key,
                        page->is_descending ? "desc" : "asc", own);
}

const char *selection_bound(arena_t *arena, size_t number) {
    return arena_format(arena, "%zu", number < INT32_MAX ? number : INT32_MAX);
}

carrel_selection_t *selection_search(carrel_request_t *request, const char *resource,
                                     const carrel_search_t *search, page_t page, size_t count,
                                     const char *const *values) {
    arena_t *arena = request->arena;
    carrel_selection_t *self = selection_new(request, resource, search->single ? (page_t){.size = 1} : page);
    if (!search->sql) {
        search->select(request, self);
        return self;
    }
    const char **all = ARENA_ARRAY(arena, const char *, count + 3);
    for (size_t i = 0; i < count; i++)
        all[i] = values[i];
    all[count] = arena_format(arena, "%zu", page_offset(&self->page));
    all[count + 1] = selection_bound(arena, self->page.size);
    all[count + 2] = search->sortable ? page.sort_field : NULL;
    const char *page_sql = arena_format(
        arena,
        "select target.id from (%s) target, (select $%zu::text as field) sorting "
        "where %s order by %s offset $%zu limit $%zu",
        search->sql, count + 3, self->kind->visible_sql,
        selection_order(arena, self->kind, &page, search->sortable, search->ordered), count + 1, count + 2);
    carrel_rows_t *ids = query_send(request, search->shared, page_sql, count + 3, all);
    // Counting is the costly part of a small page, and the same for all pages, so it is always shared.
    const char *count_sql = arena_format(arena, "select count(*) from (%s) target where %s", search->sql,
                                         self->kind->visible_sql);
    carrel_rows_t *total = search->single ? NULL : query_shared(request, count_sql, count, values);
    for (size_t row = 0; row < carrel_rows_count(ids); row++)
        carrel_selection_add(self, NULL, carrel_rows_text(ids, row, 0));
    if (total)
        self->total = (size_t)carrel_rows_integer(total, 0, 0);
    return self;
}
