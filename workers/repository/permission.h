// Who may do what: DSpace's rules, as conditions that go inside queries.
#ifndef REPOSITORY_PERMISSION_H
#define REPOSITORY_PERMISSION_H

#include "repository/macros.h"

// The first row that fits a call counts.
extern const macro_t permission_macros[];

// Asks about one object, where no list is involved. `condition` is SQL on the UUID in $1, such as
// "@may(WRITE, item, $1::uuid)".
bool permission_holds(carrel_request_t *request, const char *condition, const char *id);

#endif
