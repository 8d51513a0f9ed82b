// Chooses one page of a link's targets or of a search. Only ids are chosen here; objects.c loads them.
#ifndef HAL_SELECTION_H
#define HAL_SELECTION_H

#include "hal/objects.h"
#include "hal/plan.h"

typedef struct {
    const kind_t *kind;
    const char *id;
} target_t;

struct carrel_selection {
    carrel_request_t *request;
    const kind_t *kind; // of the targets, unless each names its own
    page_t page;
    origin_t origin;
    bool is_embed;
    ARRAY_OF(target_t) targets;
    size_t total;
    bool is_whole; // it holds all targets, hidden ones too; its total is how many of them prove visible
};

carrel_selection_t *selection_new(carrel_request_t *request, const char *resource, page_t page);

// For SQL: the order of `target`, and an offset or a limit as a value that fits an int.
const char *selection_order(arena_t *arena, const kind_t *kind, const page_t *page, bool sortable,
                            bool ordered);
const char *selection_bound(arena_t *arena, size_t number);

// `values` are the $1, $2... of the search's SQL.
carrel_selection_t *selection_search(carrel_request_t *request, const char *resource,
                                     const carrel_search_t *search, page_t page, size_t count,
                                     const char *const *values);

#endif
