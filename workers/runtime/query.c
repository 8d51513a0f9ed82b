// Queries: finds the prepared form of a statement for this caller, and reads its rows.
#include "runtime/query.h"

#include "common/log.h"
#include "runtime/database.h"
#include "runtime/request.h"

#include <stdio.h>
#include <stdlib.h>

// SQL that is put together for each request could otherwise fill both this process and the server.
enum { MOST_PREPARED = 1000 };

typedef struct {
    bool has_macros;
    size_t count;
    statement_t *variants[SQL_VARIANTS];
} source_t;

typedef struct {
    arena_t *arena;
    map_t by_text;
    unsigned prepared;
} statements_t;

static void *statements_create(const carrel_settings_t *settings) {
    (void)settings;
    arena_t *arena = arena_new();
    statements_t *self = ARENA_NEW(arena, statements_t);
    self->arena = arena;
    return self;
}

static void statements_destroy(void *self) {
    arena_destroy(((statements_t *)self)->arena);
}

static const carrel_service_t statements_service = {statements_create, statements_destroy};

typedef struct {
    carrel_request_t *request;
    int variant;
} form_t;

static const char *expand_macro(void *context, const char *name, const texts_t *arguments) {
    const form_t *form = context;
    return form->request->runtime->site->sql_macro(form->request, form->variant, name, arguments);
}

static statement_t *statement_for(carrel_request_t *request, const char *sql, size_t count) {
    statements_t *known = carrel_request_service(request, &statements_service);
    source_t *source = map_get(&known->by_text, sql);
    bool is_kept = source ? source->count == count : known->by_text.count < MOST_PREPARED;
    arena_t *arena = is_kept ? known->arena : request->arena;
    if (!source || !is_kept) {
        source = ARENA_NEW(arena, source_t);
        *source = (source_t){.has_macros = sql_has_macros(sql), .count = count};
        if (is_kept)
            map_put(&known->by_text, arena, sql, source);
    }
    form_t form = {request, source->has_macros ? request->runtime->site->sql_variant(request, sql) : 0};
    statement_t **statement = &source->variants[form.variant];
    if (!*statement) {
        *statement = ARENA_NEW(arena, statement_t);
        (*statement)->sql = sql_expand(arena, sql, count, expand_macro, &form);
        if (is_kept)
            snprintf((*statement)->name, sizeof(*statement)->name, "s%u", ++known->prepared);
    }
    return *statement;
}

// Takes the rows from the memo, or marks them to be put there.
static bool recall(carrel_request_t *request, carrel_rows_t *rows, const statement_t *statement, size_t count,
                   const char *const *values) {
    const memo_t *memo = *statement->name ? database_memo(rows->database) : NULL;
    if (!memo)
        return false;
    buffer_t *key = buffer_in(request->arena);
    buffer_add(key, statement->name, strlen(statement->name) + 1);
    for (size_t i = 0; i < count; i++) {
        buffer_add_char(key, values[i] ? 'v' : 'n');
        buffer_add(key, values[i], values[i] ? strlen(values[i]) + 1 : 0);
    }
    rows->result = map_find(&memo->entries, key->bytes, key->size);
    rows->memo_key = key->bytes;
    rows->memo_key_size = key->size;
    return rows->result != NULL;
}

carrel_rows_t *query_send(carrel_request_t *request, bool shared, const char *sql, size_t count,
                          const char *const *values) {
    carrel_rows_t *rows = ARENA_NEW(request->arena, carrel_rows_t);
    *rows = (carrel_rows_t){.database = request->runtime->database, .arena = request->arena};
    statement_t *statement = statement_for(request, sql, count);
    if (statement->sql.problem) {
        log_error("a statement cannot be run, because %s: %.2000s", statement->sql.problem, sql);
        carrel_fail(request->outermost, 500, "A statement failed; the server's log has the cause");
        return rows;
    }
    const char *all[SQL_MOST_VALUES];
    for (size_t i = 0; i < count; i++)
        all[i] = values[i];
    for (size_t i = 0; i < statement->sql.names.count; i++)
        all[count++] = request->runtime->site->sql_value(request, statement->sql.names.at[i]);
    if (!carrel_failed(request->outermost) && !(shared && recall(request, rows, statement, count, all)))
        database_send(rows->database, rows, statement, count, all);
    return rows;
}

carrel_rows_t *carrel_query(carrel_request_t *request, const char *sql, size_t count,
                            const char *const *values) {
    return query_send(request, false, sql, count, values);
}

carrel_rows_t *query_shared(carrel_request_t *request, const char *sql, size_t count,
                            const char *const *values) {
    return query_send(request, true, sql, count, values);
}

void **query_derived(carrel_request_t *request, const void *key, arena_t **arena) {
    memo_t *memo = database_memo(request->runtime->database);
    *arena = memo ? memo->arena : request->arena;
    if (!memo)
        return request_slot(request, key);
    void ***slot = (void ***)map_place(&memo->entries, memo->arena, &key, sizeof key);
    if (!*slot)
        *slot = ARENA_NEW(memo->arena, void *);
    return *slot;
}

static PGresult *result_of(carrel_rows_t *self) {
    if (self->is_awaited)
        database_wait(self->database);
    if (self->result && !self->columns) {
        self->count = (size_t)PQntuples(self->result);
        self->columns = PQnfields(self->result);
    }
    return self->result;
}

size_t carrel_rows_count(carrel_rows_t *self) {
    return (size_t)PQntuples(result_of(self));
}

const char *carrel_rows_text(carrel_rows_t *self, size_t row, int column) {
    const PGresult *result = result_of(self);
    if (!result || row >= self->count || column < 0 || column >= self->columns)
        return NULL;
    const char *text = PQgetvalue(result, (int)row, column);
    return *text || !PQgetisnull(result, (int)row, column) ? text : NULL;
}

// PostgreSQL prints plain digits, and strtoll() showed in profiles.
int64_t carrel_rows_integer(carrel_rows_t *self, size_t row, int column) {
    const char *text = carrel_rows_text(self, row, column);
    if (!text)
        return 0;
    uint64_t value = 0;
    for (const char *digit = text + (*text == '-'); *digit >= '0' && *digit <= '9'; digit++)
        value = value * 10 + (uint64_t)(*digit - '0');
    return (int64_t)(*text == '-' ? 0 - value : value);
}

bool carrel_rows_boolean(carrel_rows_t *self, size_t row, int column) {
    const char *text = carrel_rows_text(self, row, column);
    return text && *text == 't';
}

void rows_discard(carrel_rows_t *self) {
    if (!result_of(self) || self->memo_key)
        return;
    PQclear(self->result);
    self->result = NULL;
}

// Not by PQfnumber(), which folds the case, and is slow for what is asked of each property of each object.
int rows_column(carrel_rows_t *self, const char *name) {
    const PGresult *result = result_of(self);
    if (result && !self->names) {
        self->names = ARENA_ARRAY(self->arena, const char *, (size_t)self->columns + 1);
        for (int column = 0; column < self->columns; column++)
            self->names[column] = PQfname(result, column);
    }
    for (int column = 0; result && column < self->columns; column++) {
        const char *own = self->names[column];
        if (*own == *name && (!*own || own[1] == name[1]) && strcmp(own, name) == 0)
            return column;
    }
    return -1;
}
