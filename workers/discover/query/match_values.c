// Matches whole values, kinds and places, all of which are in the mirror.
#include "discover/query/matcher.h"

#include "discover/text/dates.h"
#include "runtime/query.h"
#include "runtime/request.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// A community or a collection, and all those below it.
static const char within_sql[] =
    "with recursive below(id) as ("
    "    select uuid from community where uuid = $1::uuid"
    "    union select child_comm_id from community2community join below on parent_comm_id = below.id)"
    "select id from below"
    " union all select collection_id from community2collection where community_id in (table below)"
    " union all select uuid from collection where uuid = $1::uuid";

typedef struct {
    const name_t *name;
    const query_t *clause;
    const char *low, *high; // of a range
    buffer_t *scratch;
} test_t;

static bool is_wanted_text(const test_t *self, const char *text, size_t size) {
    while (size && (unsigned char)*text <= ' ')
        text++, size--;
    while (size && (unsigned char)text[size - 1] <= ' ')
        size--;
    if (self->clause->kind != QUERY_RANGE && !self->clause->has_wildcard)
        return strncmp(self->clause->text, text, size) == 0 && !self->clause->text[size];
    char whole[LONGEST_FACT + 1];
    snprintf(whole, sizeof whole, "%.*s", (int)size, text);
    if (self->clause->kind != QUERY_RANGE)
        return fnmatch(self->clause->text, whole, 0) == 0;
    return (!self->low || strcmp(whole, self->low) >= self->clause->low.is_excluded) &&
           (!self->high || strcmp(self->high, whole) >= self->clause->high.is_excluded);
}

// A bound such as "2020" stands for the whole year.
static bool is_wanted_date(const test_t *self, const char *text) {
    self->scratch->size = 0;
    bool is_range = self->clause->kind == QUERY_RANGE;
    if (!date_instant(self->scratch, text))
        return !is_range && is_wanted_text(self, text, strlen(text));
    const char *instant = buffer_text(self->scratch);
    if (!is_range)
        return is_wanted_text(self, text, strlen(text)) || is_wanted_text(self, instant, DATE_YEAR_SIZE) ||
               is_wanted_text(self, instant, DATE_DAY_SIZE) || is_wanted_text(self, instant, strlen(instant));
    return (!self->low || strncmp(instant, self->low, strlen(self->low)) >= self->clause->low.is_excluded) &&
           (!self->high ||
            strncmp(self->high, instant, strlen(self->high)) >= self->clause->high.is_excluded);
}

// A value is also found by each branch that it is in, with or without the level that facets skip.
static bool is_wanted_branch(const test_t *self, const char *text) {
    const char *splitter = self->name->filter->splitter;
    for (const char *end = text; (end = strstr(end, splitter)); end += strlen(splitter))
        if (is_wanted_text(self, text, (size_t)(end - text)))
            return true;
    return is_wanted_text(self, text, strlen(text));
}

static bool is_wanted(const test_t *self, const dictionary_t *values, uint32_t value) {
    const filter_t *filter = self->name->filter;
    const char *text = self->name->kind == NAME_AUTHORITIES ? dictionary_authority(values, value)
                                                            : dictionary_text(values, value);
    if (!text)
        return false;
    if (self->name->kind != NAME_AUTHORITIES && self->name->is_date)
        return is_wanted_date(self, text);
    return is_wanted_text(self, text, strlen(text)) ||
           (self->name->kind != NAME_AUTHORITIES && filter && filter->splitter &&
            is_wanted_branch(self, branch_start(filter, text)));
}

// Solr's NOW, with steps such as "-7DAYS" and a rounding such as "/DAY". It counts in whole days.
static const char *relative_day(matcher_t *self, const char *steps) {
    time_t now = (time_t)self->index->state->day * 24 * 60 * 60;
    struct tm date;
    gmtime_r(&now, &date);
    while (*steps) {
        char *unit;
        long count = strtol(steps + (*steps == '/'), &unit, 10);
        int *part = text_after(unit, "DAY")     ? &date.tm_mday
                    : text_after(unit, "MONTH") ? &date.tm_mon
                    : text_after(unit, "YEAR")  ? &date.tm_year
                                                : NULL;
        if (!part || labs(count) > 100000 || (*steps == '/' && part != &date.tm_mday))
            return NULL;
        *part += (int)count;
        now = timegm(&date);
        steps = unit + strspn(unit, "ADEHMNORSTY");
    }
    return arena_format(self->arena, "%04d-%02d-%02d", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday);
}

// The start of the instants that a bound stands for.
static const char *date_bound(matcher_t *self, const char *text) {
    if (!text)
        return NULL;
    size_t size = strlen(text);
    buffer_t *instant = buffer_in(self->arena);
    if (size <= DATE_YEAR_SIZE && size && strspn(text, "0123456789") == size)
        return arena_format(self->arena, "%04ld", strtol(text, NULL, 10));
    if (date_instant(instant, text))
        return arena_copy(self->arena, instant->bytes,
                          size > DATE_DAY_SIZE        ? instant->size
                          : size <= strlen("2020-01") ? strlen("2020-01")
                                                      : DATE_DAY_SIZE);
    const char *day = text_after(text, "NOW") ? relative_day(self, text + strlen("NOW")) : NULL;
    if (!day)
        request_unserved(self->index->request, 400,
                         "\"%s\" in a range is not a date such as 2020, 2020-05-17 or NOW-7DAYS", text);
    return day;
}

static void add_uses(bits_t found, const mirror_field_t *field, const bool *is_marked) {
    for (size_t i = 0; i < field->uses.count; i++)
        if (is_marked[field->uses.at[i].value])
            bits_add(found, field->uses.at[i].slot);
}

bits_t match_values(matcher_t *self, const name_t *name, const query_t *clause) {
    const index_t *index = self->index;
    test_t test = {name, clause, name->is_date ? date_bound(self, clause->low.text) : clause->low.text,
                   name->is_date ? date_bound(self, clause->high.text) : clause->high.text,
                   buffer_in(self->arena)};
    bits_t found = bits_new(self->arena, index->slots);
    field_numbers_t numbers = catalog_find(index->catalog, self->arena, &name->fields);
    for (size_t i = 0; i < numbers.count && request_keep_alive(index->request); i++) {
        const catalog_field_t *described = &index->catalog->fields[numbers.at[i]];
        if (!described->is_kept && !described->is_hidden && !name->filter)
            request_unserved(index->request, 400,
                             "Whole values of %s can be searched only once a search filter has that field",
                             described->name);
        const mirror_field_t *field = mirror_field(index->mirror, numbers.at[i]);
        bool *is_marked = memory_zeroed(dictionary_count(&field->values) + 1);
        for (uint32_t value = 0; value < dictionary_count(&field->values); value++)
            is_marked[value] = is_wanted(&test, &field->values, value);
        add_uses(found, field, is_marked);
        free(is_marked);
    }
    bits_keep(found, name->filter ? match_kind(self, DOCUMENT_ITEM) : self->candidates);
    return found;
}

bits_t match_kind(matcher_t *self, int kind) {
    const int key[] = {'k', kind};
    bits_t **kept = (bits_t **)index_place(self->index, key, sizeof key);
    if (!*kept) {
        bits_t all = bits_new(self->arena, self->index->slots);
        for (uint32_t slot = 0; slot < self->index->slots; slot++)
            if (self->index->mirror->kinds.at[slot] == kind)
                bits_add(all, slot);
        *kept = index_keep(self->index, sizeof(bits_t));
        **kept = index_keep_bits(self->index, all);
    }
    bits_t found = bits_copy(self->arena, **kept);
    bits_keep(found, self->candidates);
    return found;
}

bits_t match_within(matcher_t *self, const char *uuid) {
    const index_t *index = self->index;
    carrel_rows_t *rows =
        text_is_uuid(uuid) ? query_shared(index->request, within_sql, CARREL_VALUES(uuid)) : NULL;
    if (!rows || !carrel_rows_count(rows))
        return (bits_t){0};
    map_t containers = {0};
    for (size_t row = 0; row < carrel_rows_count(rows); row++)
        map_put(&containers, self->arena, carrel_rows_text(rows, row, 0), rows);
    const mirror_field_t *parents = mirror_field(index->mirror, FIELD_PARENT);
    bool *is_marked = ARENA_ARRAY(self->arena, bool, dictionary_count(&parents->values) + 1);
    for (uint32_t value = 0; value < dictionary_count(&parents->values); value++)
        is_marked[value] = map_get(&containers, dictionary_text(&parents->values, value)) != NULL;
    bits_t found = bits_new(self->arena, index->slots);
    add_uses(found, parents, is_marked);
    bits_keep(found, self->candidates);
    return found;
}
