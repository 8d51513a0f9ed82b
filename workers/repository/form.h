// Reads what a browser sends besides the URL: cookies and the fields of a form.
#ifndef REPOSITORY_FORM_H
#define REPOSITORY_FORM_H

#include "common/http.h"

#include <carrel/request.h>

// The first value of a cookie that is not empty, or NULL.
const char *form_cookie(arena_t *arena, const pairs_t *headers, const char *name);
// A parameter of the query, or else of a form in the body; NULL if there is none.
const char *form_field(carrel_request_t *request, const char *name);

#endif
