// Rows that go to PostgreSQL as one array for each column, so that one statement writes any number of them.
#ifndef REPOSITORY_EDIT_BULK_H
#define REPOSITORY_EDIT_BULK_H

#include "common/text.h"

#include <carrel/query.h>

enum { BULK_MOST_COLUMNS = 8 };

// A zeroed one is empty.
typedef struct {
    arena_t *arena;
    texts_t columns[BULK_MOST_COLUMNS];
    size_t width;
} bulk_t;

// Adds a row, given as CARREL_VALUES(). Its texts are not copied.
void bulk_add(bulk_t *self, size_t count, const char *const *values);
// A number as a text that lives until the rows are sent.
const char *bulk_number(bulk_t *self, int64_t number);
// Queues a statement whose $1, $2... are the columns, unless there are no rows, and empties the bulk.
void bulk_send(bulk_t *self, carrel_request_t *request, const char *sql);

// Ids as the value of an SQL array.
const char *bulk_ids(carrel_request_t *request, const texts_t *ids);
const char *bulk_one_id(carrel_request_t *request, const char *id);

// Waits until the database has run all that is queued. False if the request has failed.
bool bulk_settle(carrel_request_t *request);

#endif
