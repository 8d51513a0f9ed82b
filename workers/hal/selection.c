// Chooses one page of a link's targets or of a search.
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

static const char *order_of(arena_t *arena, const kind_t *kind, const page_t *page, bool sortable,
                            bool ordered) {
    const char *own = ordered ? "target.position, target.id" : "target.id";
    if (!sortable || !page->sort_field || !kind->declared->sort_key)
        return own;
    return arena_format(arena, "%s %s nulls last, %s", kind->declared->sort_key,
                        page->is_descending ? "desc" : "asc", own);
}

static const char *number_text(arena_t *arena, size_t number) {
    return arena_format(arena, "%zu", number < INT32_MAX ? number : INT32_MAX);
}

// Most embeds fit their page. Those are taken whole, since loading the targets tests them anyway.
static bool tries_whole(const link_query_t *self) {
    return self->is_embed && self->link->sql && self->link->many && !self->link->shared;
}

void link_query_send(carrel_request_t *request, link_query_t *self) {
    const carrel_link_t *link = self->link;
    if (!link->sql)
        return;
    arena_t *arena = request->arena;
    const kind_t *kind = registry_kind(registry_of(request->runtime), link->to);
    const char *order = order_of(arena, kind, &self->page, link->sortable, link->ordered);
    const char *parent_type = kind_id_type(self->parents->kind);
    const char *parents = carrel_batch_ids(self->parents);
    if (!link->many ||
        tries_whole(self)) { // of a link with one target, a hidden one is not replaced by the next
        const char *sql = arena_format(
            arena,
            "select parent.id, null, array(select target.id from (%s) target order by %s limit $2) "
            "from unnest($1::%s[]) parent(id)",
            link->sql, order, parent_type);
        self->rows =
            query_send(request, link->shared, sql,
                       CARREL_VALUES(parents, number_text(arena, link->many ? self->page.size + 1 : 1)));
        return;
    }
    const char *sql =
        arena_format(arena,
                     "select parent.id, page.* from unnest($1::%s[]) parent(id), lateral ("
                     "    select count(*), (array_agg(target.id order by %s))[$2::int : $3::int]"
                     "    from (%s) target, (select $4::text as field) sorting where %s) page",
                     parent_type, order, link->sql, kind->visible_sql);
    size_t offset = page_offset(&self->page);
    self->rows = query_send(request, link->shared, sql,
                            CARREL_VALUES(parents, number_text(arena, offset + 1),
                                          number_text(arena, offset + self->page.size),
                                          link->sortable ? self->page.sort_field : NULL));
}

// Offers the elements of an array as PostgreSQL prints it: {a,"b \"c\"",NULL}.
static void offer_array(carrel_selection_t *self, const char *array) {
    buffer_t element = {0};
    for (const char *at = array; at && *at && *at != '}' && at[1] != '}';) {
        bool is_quoted = *++at == '"';
        element.size = 0;
        for (at += is_quoted; *at && (is_quoted ? *at != '"' : *at != ',' && *at != '}'); at++) {
            at += *at == '\\';
            buffer_add_char(&element, *at);
        }
        at += is_quoted;
        if (is_quoted || !text_equal(buffer_text(&element), "NULL"))
            carrel_selection_offer(self, NULL, buffer_text(&element));
    }
    buffer_free(&element);
}

static void read_row(carrel_request_t *request, link_query_t *self, const carrel_object_t *parent,
                     carrel_selection_t *selection) {
    size_t count = carrel_rows_count(self->rows);
    if (!self->row_by_parent.count) {
        size_t *numbers = ARENA_ARRAY(request->arena, size_t, count);
        for (size_t row = 0; row < count; row++) {
            numbers[row] = row;
            map_put(&self->row_by_parent, request->arena, carrel_rows_text(self->rows, row, 0),
                    &numbers[row]);
        }
    }
    const size_t *row = map_get(&self->row_by_parent, parent->id);
    if (!row)
        return;
    selection->total = page_offset(&selection->page);
    offer_array(selection, carrel_rows_text(self->rows, *row, 2));
    selection->is_whole = tries_whole(self);
    if (!selection->is_whole)
        selection->total = (size_t)carrel_rows_integer(self->rows, *row, 1);
}

void link_query_send_overflow(carrel_request_t *request, link_query_t *self) {
    for (size_t i = 0; tries_whole(self) && i < self->parents->objects.count; i++) {
        carrel_object_t *parent = self->parents->objects.at[i];
        if (!object_is_visible(parent) || link_query_select(request, self, parent)->total <= self->page.size)
            continue;
        if (!self->overflow) {
            self->overflow = ARENA_NEW(request->arena, link_query_t);
            *self->overflow =
                (link_query_t){self->link, self->page, .parents = batch_new(request->arena, parent->kind)};
        }
        batch_add(self->overflow->parents, parent);
    }
    if (self->overflow)
        link_query_send(request, self->overflow);
}

carrel_selection_t *link_query_select(carrel_request_t *request, link_query_t *self,
                                      const carrel_object_t *parent) {
    const carrel_link_t *link = self->link;
    carrel_selection_t *selection =
        selection_new(request, link->to, link->many ? self->page : (page_t){.size = 1});
    selection->is_embed = self->is_embed;
    if (link->sql)
        read_row(request,
                 self->overflow && carrel_batch_find(self->overflow->parents, parent->id) ? self->overflow
                                                                                          : self,
                 parent, selection);
    else if (link->column)
        carrel_selection_add(selection, NULL, carrel_object_column(parent, link->column));
    else
        link->select(request, parent, selection);
    return selection;
}

bool link_is_allowed(carrel_request_t *request, const carrel_link_t *link, const carrel_object_t *parent) {
    return parent->access >= (link->on_record ? CARREL_RECORD_ONLY : CARREL_READABLE) &&
           (!link->allow || link->allow(request, parent));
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
    all[count + 1] = number_text(arena, self->page.size);
    all[count + 2] = search->sortable ? page.sort_field : NULL;
    const char *page_sql = arena_format(
        arena,
        "select target.id from (%s) target, (select $%zu::text as field) sorting "
        "where %s order by %s offset $%zu limit $%zu",
        search->sql, count + 3, self->kind->visible_sql,
        order_of(arena, self->kind, &page, search->sortable, search->ordered), count + 1, count + 2);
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
