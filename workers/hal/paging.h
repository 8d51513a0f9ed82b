// Writes a page's numbers and links. DSpace has one form for lists and searches, and another for links.
#ifndef HAL_PAGING_H
#define HAL_PAGING_H

#include "common/json.h"
#include "hal/plan.h"

typedef struct {
    arena_t *arena;
    const char *url;           // of the list; it may have a query of its own
    const pairs_t *parameters; // to repeat in the links; may be NULL
    page_t page;
    size_t total;
} paging_t;

// Writes the member "page".
void paging_write_numbers(const paging_t *self, carrel_json_t *json);
// Each writes self, first, prev, next and last, as they apply, into an open "_links".
void paging_write_list_links(const paging_t *self, carrel_json_t *json);
void paging_write_link_links(const paging_t *self, carrel_json_t *json);

#endif
