// Views that a worker has counted and not yet written to carrel.usage.
#ifndef SYSTEM_TALLY_H
#define SYSTEM_TALLY_H

#include <carrel/request.h>

// SQL for whether the site is attached, and this role may do `privilege` to the counts. It reads the
// catalogs, since naming the table would be an error where it is missing.
#define TALLY_TABLE_ALLOWS(privilege)                                                                          \
    "exists (select from pg_class _table join pg_namespace _schema on _schema.oid = _table.relnamespace"       \
    "        where _table.relname = 'usage' and _schema.nspname = 'carrel'"                                    \
    "          and has_schema_privilege(_schema.oid, 'usage') and has_table_privilege(_table.oid, '" privilege \
    "'))"

// Counts one view once the request has been answered without an error, so a run that is repeated adds none.
void tally_add(carrel_request_t *request, const char *object, const char *day);

// The worker type's `tick`.
void tally_write(carrel_request_t *request);

#endif
