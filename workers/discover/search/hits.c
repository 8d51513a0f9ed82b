// Orders and pages results.
#include "discover/search/hits.h"

#include "common/hex.h"
#include "discover/search/least.h"
#include "runtime/request.h"

#include <stdlib.h>

// A stretch of a sorting, by its places in the direction of the list.
typedef struct {
    const sorting_t *sorting;
    bool is_descending;
    size_t place, end;
} stretch_t;

static void add_hit(const search_t *search, hits_t *page, uint32_t slot) {
    const mirror_t *mirror = search->index->mirror;
    hit_t *hit = ARRAY_PUSH(search->index->request->arena, page->hits);
    hit->resource = name_of_resource(mirror->kinds.at[slot]);
    mirror_write_object(mirror, slot, hit->id);
}

static stretch_t whole_stretch(const search_t *search, const sort_option_t *sort) {
    return (stretch_t){index_sorting(search->index, sort->field, sort->form), sort->is_descending, 0,
                       search->index->slots};
}

// The stretch's next slot that is in the result, or NO_SLOT.
static inline uint32_t next_slot(stretch_t *self, bits_t found) {
    while (self->place < self->end) {
        uint32_t slot =
            self->sorting->order.numbers[sorting_rank_at(self->sorting, self->place++, self->is_descending)];
        if (bits_has(found, slot))
            return slot;
    }
    return NO_SLOT;
}

// Counts the slots that it passes in the page's total.
static hits_t walk(const search_t *search, stretch_t *stretch, size_t offset, size_t size) {
    hits_t page = {0};
    for (uint32_t slot; page.hits.count < size && page.total < search->found->count &&
                        (slot = next_slot(stretch, search->found->bits)) != NO_SLOT;)
        if (page.total++ >= offset)
            add_hit(search, &page, slot);
    return page;
}

// Scores are summed as whole numbers, so that the order does not depend on that of the postings.
static hits_t by_relevance(const search_t *search, bool is_descending, size_t offset, size_t size) {
    const ordering_t *by_object = &search->index->mirror->by_object;
    uint32_t *scores = index_counters(search->index, search->index->slots);
    for (const credit_t *credit = search->credits.at; credit < search->credits.at + search->credits.count;
         credit++) {
        uint32_t score = (uint32_t)(credit->score * 256);
        scores[credit->slot] =
            scores[credit->slot] > UINT32_MAX - score ? UINT32_MAX : scores[credit->slot] + score;
    }
    uint64_t *ranked = memory_resize(NULL, (search->found->count + 1) * sizeof *ranked);
    size_t count = 0;
    for (bits_walk_t found = {search->found->bits}; bits_next(&found);)
        ranked[count++] = (uint64_t)(is_descending ? ~scores[found.slot] : scores[found.slot]) << 32 |
                          by_object->ranks[found.slot];
    for (size_t i = 0; i < search->credits.count; i++)
        scores[search->credits.at[i].slot] = 0;
    hits_t page = {0};
    for (size_t i = offset, end = offset < count ? least_first(ranked, count, offset + size) : 0; i < end;
         i++)
        add_hit(search, &page, by_object->numbers[(uint32_t)ranked[i]]);
    free(ranked);
    return page;
}

hits_t hits_page(const search_t *search, const sort_option_t *sort, size_t offset, size_t size) {
    hits_t page;
    if (!sort->field && search->credits.count) {
        page = by_relevance(search, sort->is_descending, offset, size);
    } else {
        stretch_t stretch = whole_stretch(search, sort);
        page = walk(search, &stretch, offset, size);
    }
    page.total = search->found->count;
    return page;
}

static const char *cursor_at(const search_t *search, const stretch_t *stretch) {
    const ordering_t *order = &stretch->sorting->order;
    buffer_t *key = buffer_in(search->index->request->arena);
    order->key(order->context,
               order->numbers[sorting_rank_at(stretch->sorting, stretch->place - 1, stretch->is_descending)],
               key);
    return hex_text(search->index->request->arena, key->bytes, key->size);
}

static bool move_past(stretch_t *stretch, const char *cursor, arena_t *arena) {
    size_t digits = strlen(cursor);
    if (digits % 2 || digits / 2 < UUID_BYTES + 2 || strspn(cursor, "0123456789abcdef") != digits)
        return false;
    char *key = arena_alloc(arena, digits / 2);
    for (size_t i = 0; i < digits / 2; i++)
        key[i] = (char)strtoul((char[]){cursor[2 * i], cursor[2 * i + 1], '\0'}, NULL, 16);
    const sorting_t *sorting = stretch->sorting;
    if (*key == *SORTING_PRESENT && stretch->is_descending)
        stretch->place = sorting->present - ordering_find(&sorting->order, key, digits / 2);
    else
        stretch->place = ordering_find_end(&sorting->order, key, digits / 2);
    return *key == *SORTING_PRESENT || *key == *SORTING_ABSENT;
}

hits_t hits_after(const search_t *search, const sort_option_t *sort, const char *cursor, size_t size) {
    carrel_request_t *request = search->index->request;
    stretch_t stretch = whole_stretch(search, sort);
    if (*cursor && !text_equal(cursor, "*") && !move_past(&stretch, cursor, request->arena)) {
        carrel_fail(request, 400, "The cursor is not one that a search gave; start with cursor=*");
        return (hits_t){0};
    }
    hits_t page = walk(search, &stretch, 0, size);
    stretch_t rest = stretch;
    if (page.hits.count && next_slot(&rest, search->found->bits) != NO_SLOT)
        page.next_cursor = cursor_at(search, &stretch);
    page.total = search->found->count;
    return page;
}

hits_t hits_browse(const search_t *search, const sort_option_t *sort, const char *starts_with, size_t offset,
                   size_t size) {
    if (text_is_blank(starts_with))
        return hits_page(search, sort, offset, size);
    stretch_t stretch = whole_stretch(search, sort);
    const sorting_t *sorting = stretch.sorting;
    buffer_t *key = buffer_in(search->index->request->arena);
    sorting_key_prefix(sorting, starts_with, key);
    bool is_date = sort->form == KEY_DATE;
    size_t first = is_date && sort->is_descending ? 0 : ordering_find(&sorting->order, key->bytes, key->size);
    size_t end = is_date && !sort->is_descending ? sorting->present
                                                 : ordering_find_end(&sorting->order, key->bytes, key->size);
    stretch.place = sort->is_descending ? sorting->present - end : first;
    stretch.end = stretch.place + (end - first);
    hits_t page = walk(search, &stretch, offset, size);
    while (next_slot(&stretch, search->found->bits) != NO_SLOT)
        page.total++;
    return page;
}
