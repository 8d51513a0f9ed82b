// Makes, moves and removes relationships, and keeps the places on both of their sides.
#ifndef REPOSITORY_EDIT_RELATIONSHIPS_H
#define REPOSITORY_EDIT_RELATIONSHIPS_H

#include "repository/edit/places.h"

enum { SIDE_LEFT, SIDE_RIGHT, SIDES };

typedef struct {
    const char *id; // NULL if there is no such relationship
    line_t sides[SIDES];
    bool copies_to[SIDES]; // what its type says should be left behind when it is removed
    bool is_needed;        // without it, a side would have fewer than its type's least
} relationship_t;

relationship_t relationships_load(carrel_request_t *request, const char *id);

// Returns the new id. Fails the request if the items are not of the type's entity types, are related so
// already, or have as many as the type allows. `names` are the leftward and the rightward value.
const char *relationships_create(carrel_request_t *request, const char *type, const char *const items[SIDES],
                                 const char *const names[SIDES]);
void relationships_place(carrel_request_t *request, const relationship_t *self, int side, int64_t place);
// Puts another item on one side, with the same checks as for a new one.
void relationships_replace(carrel_request_t *request, const relationship_t *self, int side, const char *item);
// The item on a side that `copies_to` marks keeps, as stored values, the virtual ones that it had from it.
void relationships_remove(carrel_request_t *request, const relationship_t *self, const bool copies_to[SIDES]);
// Removes all of items that are about to be deleted, given as an SQL array.
void relationships_remove_all(carrel_request_t *request, const char *items);

#endif
