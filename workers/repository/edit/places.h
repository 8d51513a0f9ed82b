// The order of an item's relationships of one type, which some share with the stored values of a field:
// a publication's authors are one list, whether each is a name or a related person.
#ifndef REPOSITORY_EDIT_PLACES_H
#define REPOSITORY_EDIT_PLACES_H

#include <carrel/request.h>

enum { PLACE_LAST = -1 };

// The relationships of one type that have an item on one side.
typedef struct {
    const char *item, *type, *label;
    bool is_left;
} line_t;

// Whether relationships take places among the values of a field.
bool places_are_shared(carrel_request_t *request, const char *field);

// Numbers a line from 0 without gaps. `moved` is NULL, or a relationship to put at `place`.
void places_renumber(carrel_request_t *request, const line_t *line, const char *moved, int64_t place);

#endif
