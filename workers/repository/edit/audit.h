// Compares the assetstore with the rows of the bitstreams.
#ifndef REPOSITORY_EDIT_AUDIT_H
#define REPOSITORY_EDIT_AUDIT_H

#include "common/arena.h"

#include <carrel/settings.h>
#include <libpq-fe.h>

typedef enum { AUDIT_MISSING, AUDIT_WRONG_SIZE, AUDIT_WRONG_CHECKSUM, AUDIT_STRAY } audit_fault_t;

// `bitstream` is the row's UUID, or NULL for a stray file. Both texts hold only during the call.
typedef void audit_report_t(void *context, audit_fault_t fault, const char *path, const char *bitstream);

// Reports each row without its file and each file without a row. `reads_content` also compares checksums,
// for which it reads every file. Returns NULL, or why the audit could not be made.
const char *audit_assetstore(PGconn *connection, const carrel_settings_t *settings, arena_t *arena,
                             bool reads_content, audit_report_t *report, void *context);

#endif
