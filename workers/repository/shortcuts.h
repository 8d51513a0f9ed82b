// The tables carrel.shortcut and carrel.mapping: facts of items that take many index probes to find.
#ifndef REPOSITORY_SHORTCUTS_H
#define REPOSITORY_SHORTCUTS_H

#include "repository/macros.h"

// Their `text` finds the answer in DSpace's tables, and `by_shortcut` looks it up. Ended by a zeroed one.
extern const macro_t shortcut_macros[];

// Whether a statement uses one of those macros, and the tables agree with DSpace's in this request's
// snapshot.
bool shortcuts_serve(carrel_request_t *request, const char *sql);

// Brings the rows of these objects, an SQL array, up to date. Those that are not items have none.
void shortcuts_renew(carrel_request_t *request, const char *ids);

#endif
