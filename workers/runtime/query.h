// Queries, as the built-in layers use them beyond the public interface.
#ifndef RUNTIME_QUERY_H
#define RUNTIME_QUERY_H

#include "common/arena.h"

#include <carrel/query.h>

// Like carrel_query(), for rows that many requests ask for: they are reused while the database is unchanged.
// The statement must not depend on the time of day.
carrel_rows_t *query_shared(carrel_request_t *request, const char *sql, size_t count,
                            const char *const *values);
carrel_rows_t *query_send(carrel_request_t *request, bool shared, const char *sql, size_t count,
                          const char *const *values);

// A place for what is derived from rows, kept as long as shared rows are. `key` is any address of its own.
// What is put there must live in `*arena`, and must not be put there if the request has failed.
void **query_derived(carrel_request_t *request, const void *key, arena_t **arena);

// Frees rows that are not shared before the request ends. They then read as empty.
void rows_discard(carrel_rows_t *self);
// The index of a column, or -1.
int rows_column(carrel_rows_t *self, const char *name);

#endif
