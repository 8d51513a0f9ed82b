// Asks for the targets of a link, in one of two ways.
//
// A page is chosen and counted in SQL, under the targets' condition. But most embeds fit their page, so they
// are first listed whole: loading the targets tests them anyway, and several lists can share a statement.
#include "hal/link_query.h"

#include "runtime/query.h"
#include "runtime/request.h"

#include <stdlib.h>

// Each link of a statement may need a value, and its macros some more.
enum { MOST_TOGETHER = 8 };
enum { PARENT, TARGETS, TOTAL };

// One row for each parent.
typedef struct link_rows {
    carrel_rows_t *rows;
    map_t by_parent;
} link_rows_t;

static const kind_t *target_kind(carrel_request_t *request, const link_query_t *self) {
    return registry_kind(registry_of(request->runtime), self->link->to);
}

static bool tries_whole(const link_query_t *self) {
    return self->is_embed && self->link->sql && self->link->many && !self->link->shared;
}

// Of a link with one target, a hidden one is not replaced by the next.
static bool is_listed(const link_query_t *self) {
    return self->link->sql && (!self->link->many || tries_whole(self));
}

// For a few rows, setting up a sort costs PostgreSQL as much as finding them.
static bool is_sorted_here(carrel_request_t *request, const link_query_t *self) {
    return is_listed(self) && !self->link->ordered && !self->page.sort_field &&
           target_kind(request, self)->declared->id == CARREL_UUID;
}

static const char *order_of(carrel_request_t *request, const link_query_t *self) {
    return selection_order(request->arena, target_kind(request, self), &self->page, self->link->sortable,
                           self->link->ordered);
}

static void send_page(carrel_request_t *request, link_query_t *self) {
    arena_t *arena = request->arena;
    const carrel_link_t *link = self->link;
    const char *sql =
        arena_format(arena,
                     "select parent.id, page.* from unnest($1::%s[]) parent(id), lateral ("
                     "    select (array_agg(target.id order by %s))[$2::int : $3::int], count(*)"
                     "    from (%s) target, (select $4::text as field) sorting where %s) page",
                     kind_id_type(self->parents->kind), order_of(request, self), link->sql,
                     target_kind(request, self)->visible_sql);
    size_t offset = page_offset(&self->page);
    self->column = TARGETS;
    self->asked = ARENA_NEW(arena, link_rows_t);
    self->asked->rows =
        query_send(request, link->shared, sql,
                   CARREL_VALUES(carrel_batch_ids(self->parents), selection_bound(arena, offset + 1),
                                 selection_bound(arena, offset + self->page.size),
                                 link->sortable ? self->page.sort_field : NULL));
}

// One more than a page holds shows that there are too many.
static void add_list(carrel_request_t *request, const link_query_t *self, buffer_t *sql, texts_t *values) {
    bool has_order = !is_sorted_here(request, self);
    buffer_add_text(sql, ", array(select target.id from (");
    buffer_add_text(sql, self->link->sql);
    buffer_add_text(sql, self->link->many ? ") target where target.id is not null" : ") target");
    buffer_add_text(sql, has_order ? " order by " : "");
    buffer_add_text(sql, has_order ? order_of(request, self) : "");
    if (self->link->many) {
        *ARRAY_PUSH(request->arena, *values) = selection_bound(request->arena, self->page.size + 1);
        buffer_add_text(sql, " limit $");
        buffer_add_integer(sql, (int64_t)values->count);
    } else if (has_order) {
        buffer_add_text(sql, " limit 1");
    }
    buffer_add_char(sql, ')');
}

typedef struct {
    link_query_t *const *at;
    size_t count;
} queries_t;

// One that is not sent yet, for this link and the same parents as `first`; or NULL.
static link_query_t *find_companion(queries_t queries, const link_query_t *first, const carrel_link_t *link) {
    for (size_t i = 0; i < queries.count; i++) {
        link_query_t *query = queries.at[i];
        if (query->link == link && !query->asked && is_listed(query) && link->shared == first->link->shared &&
            query->parents->kind == first->parents->kind &&
            text_equal(carrel_batch_ids(query->parents), carrel_batch_ids(first->parents)))
            return query;
    }
    return NULL;
}

// Each link comes at most once and in its declared order, or a client could have statements prepared without
// end.
static void send_lists(carrel_request_t *request, queries_t queries, const link_query_t *first) {
    link_rows_t *asked = ARENA_NEW(request->arena, link_rows_t);
    buffer_t *sql = buffer_in(request->arena);
    texts_t values = {0};
    *ARRAY_PUSH(request->arena, values) = carrel_batch_ids(first->parents);
    buffer_add_text(sql, "select parent.id");
    int joined = 0;
    for (const carrel_link_t *link = first->parents->kind->declared->links;
         link->rel && joined < MOST_TOGETHER; link++) {
        link_query_t *query = find_companion(queries, first, link);
        if (!query)
            continue;
        add_list(request, query, sql, &values);
        query->asked = asked;
        query->column = TARGETS + joined++;
    }
    buffer_add_text(sql, " from unnest($1::");
    buffer_add_text(sql, kind_id_type(first->parents->kind));
    buffer_add_text(sql, "[]) parent(id)");
    asked->rows = query_send(request, first->link->shared, buffer_text(sql), values.count, values.at);
}

void link_queries_send(carrel_request_t *request, link_query_t *const *queries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        while (is_listed(queries[i]) && !queries[i]->asked)
            send_lists(request, (queries_t){queries, count}, queries[i]);
        if (queries[i]->link->sql && !queries[i]->asked)
            send_page(request, queries[i]);
    }
}

void link_query_send(carrel_request_t *request, link_query_t *self) {
    link_queries_send(request, &self, 1);
}

// The elements of an array as PostgreSQL prints it, {a,"b \"c\"",NULL}, without the nulls.
static texts_t elements_of(arena_t *arena, const char *array) {
    texts_t elements = {0};
    char *to = arena_copy_text(arena, array);
    for (const char *at = array; at && *at && *at != '}' && at[1] != '}';) {
        const char *element = to;
        bool is_quoted = *++at == '"';
        for (at += is_quoted; *at && (is_quoted ? *at != '"' : *at != ',' && *at != '}'); at++) {
            at += *at == '\\';
            *to++ = *at;
        }
        *to++ = '\0';
        at += is_quoted;
        if (is_quoted || !text_equal(element, "NULL"))
            *ARRAY_PUSH(arena, elements) = element;
    }
    return elements;
}

static int compare_ids(const void *first, const void *second) {
    return strcmp(*(const char *const *)first, *(const char *const *)second);
}

// NULL if the statement has failed.
static const size_t *row_of(arena_t *arena, link_rows_t *asked, const carrel_object_t *parent) {
    if (!asked->by_parent.count) {
        size_t count = carrel_rows_count(asked->rows);
        size_t *numbers = ARENA_ARRAY(arena, size_t, count);
        for (size_t row = 0; row < count; row++) {
            numbers[row] = row;
            map_put(&asked->by_parent, arena, carrel_rows_text(asked->rows, row, PARENT), &numbers[row]);
        }
    }
    return map_get(&asked->by_parent, parent->id);
}

static texts_t targets_in(carrel_request_t *request, const link_query_t *self, const size_t *row) {
    return elements_of(request->arena, row ? carrel_rows_text(self->asked->rows, *row, self->column) : NULL);
}

static void read_row(carrel_request_t *request, const link_query_t *self, const carrel_object_t *parent,
                     carrel_selection_t *selection) {
    const size_t *row = row_of(request->arena, self->asked, parent);
    if (!row)
        return;
    texts_t targets = targets_in(request, self, row);
    if (targets.count > 1 && is_sorted_here(request, self))
        qsort(targets.at, targets.count, sizeof *targets.at, compare_ids);
    selection->total = page_offset(&selection->page);
    for (size_t i = 0; i < targets.count; i++)
        carrel_selection_offer(selection, NULL, targets.at[i]);
    selection->is_whole = tries_whole(self);
    if (!is_listed(self))
        selection->total = (size_t)carrel_rows_integer(self->asked->rows, *row, TOTAL);
}

void link_query_send_overflow(carrel_request_t *request, link_query_t *self) {
    for (size_t i = 0; tries_whole(self) && i < self->parents->objects.count; i++) {
        carrel_object_t *parent = self->parents->objects.at[i];
        if (!object_is_visible(parent) ||
            targets_in(request, self, row_of(request->arena, self->asked, parent)).count <= self->page.size)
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
    selection->origin = (origin_t){parent, link};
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
