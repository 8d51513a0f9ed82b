// Facet values and browse entries.
#include "discover/search/facets.h"

#include "discover/search/counts.h"
#include "discover/text/fold.h"
#include "runtime/request.h"

#include <stdlib.h>
#include <strings.h>

enum { YEAR_ROUNDING = 10 };

typedef struct {
    int first, last;
    size_t items;
    uint32_t last_slot; // plus 1
} years_t;

typedef struct {
    entry_t entry;
    const char *key;
} candidate_t;

static const column_t *column_of(const search_t *search, const filter_t *facet, column_shape_t shape) {
    return index_column(search->index, facet, &facet->fields, shape);
}

static entry_t entry_at(const counts_t *counts, size_t at) {
    uint32_t entry = counts_entry(counts, at);
    return (entry_t){dictionary_text(&counts->column->entries, entry),
                     dictionary_authority(&counts->column->entries, entry),
                     .items = counts_items(counts, at)};
}

// A page of the counts from `first` up to `end`.
static entries_t page_of(arena_t *arena, const counts_t *counts, size_t first, size_t end, size_t offset,
                         size_t size, bool is_reversed) {
    entries_t page = {.total = end - first, .has_more = offset + size < end - first};
    for (size_t i = offset; i < offset + size && i < page.total; i++)
        *ARRAY_PUSH(arena, page.entries) = entry_at(counts, is_reversed ? end - 1 - i : first + i);
    return page;
}

static int year_of(const column_t *column, uint32_t entry) {
    return (int)strtol(dictionary_text(&column->entries, entry), NULL, 10);
}

static years_t *span_with(years_t *spans, size_t count, int year) {
    for (size_t i = 0; i < count; i++)
        if (year >= spans[i].first && year <= spans[i].last)
            return &spans[i];
    return NULL;
}

static void count_years(const search_t *search, const column_t *column, years_t *spans, size_t count) {
    counts_t years = counts_take(search->index, search->found, column, BY_VALUE, SIZE_MAX);
    years_t **span_of = ARENA_ARRAY(search->index->request->arena, years_t *, column->order.count);
    for (size_t i = 0; i < years.size; i++) {
        years_t *span = span_of[counts_entry(&years, i)] =
            span_with(spans, count, year_of(column, counts_entry(&years, i)));
        if (span)
            span->items += counts_items(&years, i);
    }
    // An item with two years of one span counts once.
    for (bits_walk_t walk = {search->found->bits}; column->has_several && bits_next(&walk);)
        for (uint32_t i = column->starts.at[walk.slot]; i < column->starts.at[walk.slot + 1]; i++) {
            years_t *span = span_of[column->held.at[i]];
            if (span) {
                span->items -= span->last_slot == walk.slot + 1;
                span->last_slot = walk.slot + 1;
            }
        }
}

// DSpace's spans: of whole decades, at most as many as the facet's limit, and counted back from the newest.
static entries_t year_spans(const search_t *search, const filter_t *facet, const column_t *column, int oldest,
                            int newest) {
    arena_t *arena = search->index->request->arena;
    int step = (int)facet->facet_limit * YEAR_ROUNDING;
    int gap = (newest - oldest + step - 1) / step * YEAR_ROUNDING;
    ARRAY_OF(years_t) spans = {0};
    for (int end = (newest + gap - 1) / gap * gap; end > oldest && spans.count < facet->facet_limit;
         end -= gap) {
        years_t span = {end - gap < oldest ? oldest : end - gap, spans.count ? end - 1 : newest};
        *ARRAY_PUSH(arena, spans) = span;
    }
    count_years(search, column, spans.at, spans.count);
    entries_t all = {0};
    for (const years_t *span = spans.at + spans.count; span-- > spans.at;)
        if (span->items)
            *ARRAY_PUSH(arena, all.entries) =
                (entry_t){.label = arena_format(arena, "%d - %d", span->first, span->last),
                          .range = arena_format(arena, "[%d TO %d]", span->first, span->last),
                          .items = span->items};
    return all;
}

static entries_t years_page(const search_t *search, const filter_t *facet, size_t offset, size_t size) {
    const column_t *column = column_of(search, facet, COLUMN_YEAR);
    counts_t years = counts_take(search->index, search->filtered, column, BY_VALUE, SIZE_MAX);
    if (years.size < 2) {
        years = counts_take(search->index, search->found, column, BY_VALUE, SIZE_MAX);
        return page_of(search->index->request->arena, &years, 0, years.size, offset, size, false);
    }
    entries_t page = year_spans(search, facet, column, year_of(column, counts_entry(&years, 0)),
                                year_of(column, counts_entry(&years, years.size - 1)));
    page.total = page.entries.count;
    page.has_more = offset + size < page.total;
    // DSpace gives the first spans on every page; here only a page past the end does.
    offset = offset < page.total ? offset : 0;
    page.entries.at = page.total ? page.entries.at + offset : NULL;
    page.entries.count = page.total - offset < size ? page.total - offset : size;
    return page;
}

// The rest of a text from the first word at which it starts with the prefix, or NULL.
static const char *from_word(const char *text, const char *prefix) {
    for (const char *at = text; (at = strstr(at, prefix)); at++) {
        const char *before = at;
        while (before > text && (*--before & 0xc0) == 0x80)
            continue;
        if (at == text || fold_skip_punctuation(before) != before)
            return at;
    }
    return NULL;
}

static int compare_candidates(const void *first, const void *second, void *facet) {
    const candidate_t *a = first;
    const candidate_t *b = second;
    if (!((const filter_t *)facet)->is_sorted_by_value && a->entry.items != b->entry.items)
        return a->entry.items > b->entry.items ? -1 : 1;
    int order = strcmp(a->key, b->key);
    return order ? order : strcmp(a->entry.label, b->entry.label);
}

static entries_t prefixed_page(const search_t *search, const filter_t *facet, const char *prefix,
                               size_t offset, size_t size) {
    arena_t *arena = search->index->request->arena;
    buffer_t *folded = buffer_in(arena);
    fold_case(folded, prefix, strlen(prefix));
    prefix = text_trim(arena, buffer_text(folded), folded->size);
    counts_t counts =
        counts_take(search->index, search->found, column_of(search, facet, COLUMN_FACET), BY_VALUE, SIZE_MAX);
    ARRAY_OF(candidate_t) candidates = {0};
    for (size_t i = 0; i < counts.size; i++) {
        entry_t entry = entry_at(&counts, i);
        folded->size = 0;
        fold_case(folded, entry.label, strlen(entry.label));
        const char *rest = from_word(buffer_text(folded), prefix);
        if (rest)
            *ARRAY_PUSH(arena, candidates) = (candidate_t){entry, arena_copy_text(arena, rest)};
    }
    if (candidates.count)
        qsort_r(candidates.at, candidates.count, sizeof *candidates.at, compare_candidates, (void *)facet);
    entries_t page = {.total = candidates.count, .has_more = offset + size < candidates.count};
    for (size_t i = offset; i < offset + size && i < candidates.count; i++)
        *ARRAY_PUSH(arena, page.entries) = candidates.at[i].entry;
    return page;
}

entries_t facets_page(const search_t *search, const filter_t *facet, const char *prefix, size_t offset,
                      size_t size) {
    if (facet->is_date)
        return years_page(search, facet, offset, size);
    if (!text_is_blank(prefix))
        return prefixed_page(search, facet, prefix, offset, size);
    counts_t counts = counts_take(search->index, search->found,
                                  column_of(search, facet, facet->splitter ? COLUMN_BRANCH : COLUMN_FACET),
                                  facet->is_sorted_by_value ? BY_VALUE : BY_COUNT, offset + size);
    return page_of(search->index->request->arena, &counts, 0, counts.total, offset, size, false);
}

bool facets_bounds(const search_t *search, const filter_t *facet, const char **least, const char **greatest) {
    const column_t *column = column_of(search, facet, facet->is_date ? COLUMN_DATE : COLUMN_FACET);
    counts_t counts = counts_take(search->index, search->offered, column, BY_VALUE, SIZE_MAX);
    if (counts.size) {
        *least = entry_at(&counts, 0).label;
        *greatest = entry_at(&counts, counts.size - 1).label;
    }
    return counts.size > 0;
}

entries_t facets_browse(const search_t *search, const browse_t *browse, const char *starts_with,
                        const page_t *page) {
    arena_t *arena = search->index->request->arena;
    column_shape_t shape = strcasecmp(browse->data_type, "date") == 0    ? COLUMN_DATE
                           : strcasecmp(browse->data_type, "title") == 0 ? COLUMN_BROWSE_TITLE
                                                                         : COLUMN_BROWSE;
    const column_t *column = index_column(search->index, browse, &browse->fields, shape);
    counts_t counts = counts_take(search->index, search->found, column, BY_VALUE, SIZE_MAX);
    size_t first = 0;
    size_t end = counts.size;
    if (!text_is_blank(starts_with)) {
        buffer_t *key = buffer_in(arena);
        column_key_prefix(column, text_trim(arena, starts_with, strlen(starts_with)), key);
        first = counts_find(&counts, ordering_find(&column->order, buffer_text(key), key->size));
        end = counts_find(&counts, ordering_find_end(&column->order, buffer_text(key), key->size));
    }
    return page_of(arena, &counts, first, end, page_offset(page), page->size,
                   page->sort_field ? page->is_descending : browse->is_descending);
}
