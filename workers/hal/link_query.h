// Asks for the targets of a link, for many parents at once.
#ifndef HAL_LINK_QUERY_H
#define HAL_LINK_QUERY_H

#include "hal/selection.h"

typedef struct link_query {
    const carrel_link_t *link; // one of the parents' kind
    page_t page;
    bool is_embed;
    carrel_batch_t *parents;
    struct link_rows *asked; // which it may share with other links of the same parents
    int column;
    struct link_query *overflow; // asks again for the parents whose targets do not fit an embed's page
} link_query_t;

// Queues the link's statement, if it has one. The parents need not be loaded yet.
void link_query_send(carrel_request_t *request, link_query_t *self);
// The same for several, with one statement for those that have the same parents.
void link_queries_send(carrel_request_t *request, link_query_t *const *queries, size_t count);
// For an embed: call this for every query of a level, once the parents are loaded and before selecting.
void link_query_send_overflow(carrel_request_t *request, link_query_t *self);
// The targets of one loaded parent, whose permission to follow the link is the caller's to check.
carrel_selection_t *link_query_select(carrel_request_t *request, link_query_t *self,
                                      const carrel_object_t *parent);
bool link_is_allowed(carrel_request_t *request, const carrel_link_t *link, const carrel_object_t *parent);

#endif
