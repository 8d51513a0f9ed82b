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
    bool is_embed;
    ARRAY_OF(target_t) targets;
    size_t total;
    bool is_whole; // it holds all targets, hidden ones too; its total is how many of them prove visible
};

carrel_selection_t *selection_new(carrel_request_t *request, const char *resource, page_t page);

// One link, asked for many parents at once.
typedef struct link_query {
    const carrel_link_t *link;
    page_t page;
    bool is_embed;
    carrel_batch_t *parents;
    carrel_rows_t *rows;
    map_t row_by_parent;
    struct link_query *overflow; // asks again for the parents whose targets do not fit an embed's page
} link_query_t;

// Queues the link's statement, if it has one. The parents need not be loaded yet.
void link_query_send(carrel_request_t *request, link_query_t *self);
// For an embed: call this for every query of a level, once the parents are loaded and before selecting.
void link_query_send_overflow(carrel_request_t *request, link_query_t *self);
// The targets of one loaded parent, whose permission to follow the link is the caller's to check.
carrel_selection_t *link_query_select(carrel_request_t *request, link_query_t *self,
                                      const carrel_object_t *parent);
bool link_is_allowed(carrel_request_t *request, const carrel_link_t *link, const carrel_object_t *parent);

// `values` are the $1, $2... of the search's SQL.
carrel_selection_t *selection_search(carrel_request_t *request, const char *resource,
                                     const carrel_search_t *search, page_t page, size_t count,
                                     const char *const *values);

#endif
