// Related items.
#include "discover/search/related.h"

#include "discover/search/hits.h"
#include "runtime/request.h"

#include <math.h>

static const char *const telling_fields[] = {"dc.contributor.author", "dc.creator", "dc.subject.*"};

static void credit_sharers(search_t *search, const column_t *column, uint32_t own, result_t *sharers) {
    arena_t *arena = search->index->request->arena;
    uint32_t *items = index_counters(search->index, column->order.count); // 1 more than have each own entry
    for (uint32_t i = column->starts.at[own]; i < column->starts.at[own + 1]; i++)
        items[column->held.at[i]] = 1;
    for (bits_walk_t walk = {search->found->bits}; bits_next(&walk);)
        for (uint32_t i = column->starts.at[walk.slot]; i < column->starts.at[walk.slot + 1]; i++)
            if (items[column->held.at[i]] && walk.slot != own) {
                items[column->held.at[i]]++;
                bits_add(sharers->bits, walk.slot);
            }
    for (bits_walk_t walk = {sharers->bits}; bits_next(&walk); sharers->count++)
        for (uint32_t i = column->starts.at[walk.slot]; i < column->starts.at[walk.slot + 1]; i++)
            if (items[column->held.at[i]])
                *ARRAY_PUSH(arena, search->credits) =
                    (credit_t){walk.slot, 100 + 1 / log2f((float)items[column->held.at[i]])};
    for (uint32_t i = column->starts.at[own]; i < column->starts.at[own + 1]; i++)
        items[column->held.at[i]] = 0;
}

void related_select(carrel_request_t *request, const char *item, carrel_selection_t *selection) {
    criteria_t criteria = criteria_for(request, NULL, NULL);
    criteria.kinds = 1U << DOCUMENT_ITEM;
    search_t search;
    if (!search_run(&search, request, &criteria, false))
        return;
    uint32_t own = mirror_slot_of_object(search.index->mirror, item);
    if (own == NO_SLOT || !bits_has(readers_viewer(search.index)->visible, own))
        return;
    const texts_t fields = {(const char **)telling_fields, COUNT_OF(telling_fields)};
    result_t sharers = {bits_new(request->arena, search.index->slots)};
    credit_sharers(&search, index_column(search.index, (const void *)telling_fields, &fields, COLUMN_FACET),
                   own, &sharers);
    search.found = &sharers;
    hits_t page = hits_page(&search, &(sort_option_t){.is_descending = true},
                            carrel_selection_offset(selection), carrel_selection_limit(selection));
    for (size_t i = 0; i < page.hits.count; i++)
        carrel_selection_add(selection, "item", arena_copy_text(request->arena, page.hits.at[i].id));
    carrel_selection_set_total(selection, page.total);
}
