// SQL on the site's database. All statements of a request see one snapshot.
//
// A statement is queued, and goes out with all that are queued when any one's rows are first read: so ask
// first, and read afterwards. One that fails has no rows and fails the request.
//
// Besides $1, $2 and so on, a statement may hold macros such as @may(READ, item, i.uuid), which apply the
// caller's permissions. docs/sql.md lists them.
#ifndef CARREL_QUERY_H
#define CARREL_QUERY_H

#include <carrel/request.h>

typedef struct carrel_rows carrel_rows_t;

// The `count` and `values` of carrel_query(), from a list of strings. NULL stands for SQL's null.
#define CARREL_VALUES(...)                                                                                   \
    sizeof((const char *[]){__VA_ARGS__}) / sizeof(const char *), ((const char *[]){__VA_ARGS__})
#define CARREL_NO_VALUES 0, NULL

CARREL_API carrel_rows_t *carrel_query(carrel_request_t *request, const char *sql, size_t count,
                                       const char *const *values);

CARREL_API size_t carrel_rows_count(carrel_rows_t *self);
// A null, or a row or column that is not there, reads as NULL, 0 or false.
CARREL_API const char *carrel_rows_text(carrel_rows_t *self, size_t row, int column);
CARREL_API int64_t carrel_rows_integer(carrel_rows_t *self, size_t row, int column);
CARREL_API bool carrel_rows_boolean(carrel_rows_t *self, size_t row, int column);

#endif
