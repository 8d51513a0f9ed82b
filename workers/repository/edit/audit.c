// Compares the assetstore with the rows of the bitstreams.
#include "repository/edit/audit.h"

#include "common/map.h"
#include "common/text.h"
#include "repository/assetstore.h"
#include "repository/edit/store.h"
#include "runtime/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

// A deleted bitstream keeps its row, and its file may or may not be there.
static const char rows_sql[] =
    "select uuid, internal_id, size_bytes, case when upper(checksum_algorithm) = 'MD5' then checksum end, deleted "
    "from bitstream where coalesce(store_number, 0) = 0 and internal_id is not null order by internal_id";

enum { ID, INTERNAL_ID, SIZE, MD5, IS_DELETED };

typedef struct {
    const carrel_settings_t *settings;
    bool reads_content;
    audit_report_t *report;
    void *context;
} audit_t;

static bool has_checksum(arena_t *arena, const char *path, const char *md5) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    content_t content;
    bool is_read = store_digest(arena, store_read_descriptor, &file, -1, &content);
    close(file);
    return is_read && strcasecmp(content.md5, md5) == 0;
}

static void check_row(const audit_t *self, arena_t *arena, const PGresult *rows, int row) {
    const char *path = store_path(arena, self->settings, PQgetvalue(rows, row, INTERNAL_ID));
    const char *id = PQgetvalue(rows, row, ID);
    const char *md5 = PQgetvalue(rows, row, MD5);
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        self->report(self->context, AUDIT_MISSING, path, id);
    else if (!PQgetisnull(rows, row, SIZE) &&
             status.st_size != strtoll(PQgetvalue(rows, row, SIZE), NULL, 10))
        self->report(self->context, AUDIT_WRONG_SIZE, path, id);
    else if (self->reads_content && *md5 && !has_checksum(arena, path, md5))
        self->report(self->context, AUDIT_WRONG_CHECKSUM, path, id);
}

static const char *list_files(arena_t *arena, const char *folder, texts_t *paths) {
    FTS *tree = fts_open((char *[]){arena_copy_text(arena, folder), NULL},
                         FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, NULL);
    if (!tree)
        return arena_format(arena, "%s cannot be read: %s", folder, strerror(errno));
    const char *problem = NULL;
    for (const FTSENT *entry; !problem && (entry = fts_read(tree));) {
        if (entry->fts_info == FTS_F)
            *ARRAY_PUSH(arena, *paths) = arena_copy_text(arena, entry->fts_path);
        else if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR)
            problem =
                arena_format(arena, "%s cannot be read: %s", entry->fts_path, strerror(entry->fts_errno));
    }
    fts_close(tree);
    return problem;
}

static void check_rows(const audit_t *self, arena_t *arena, const PGresult *rows, map_t *known) {
    arena_t *scratch = arena_new();
    for (int row = 0; row < PQntuples(rows); row++) {
        map_put(known, arena, assetstore_path(scratch, PQgetvalue(rows, row, INTERNAL_ID)), known);
        if (*PQgetvalue(rows, row, IS_DELETED) != 't')
            check_row(self, scratch, rows, row);
        arena_reset(scratch);
    }
    arena_destroy(scratch);
}

const char *audit_assetstore(PGconn *connection, const carrel_settings_t *settings, arena_t *arena,
                             bool reads_content, audit_report_t *report, void *context) {
    // The files are listed first, so that one that is added meanwhile does not look like a stray.
    const char *folder = store_folder(arena, settings);
    texts_t paths = {0};
    const char *problem = list_files(arena, folder, &paths);
    if (problem)
        return problem;
    PGresult *rows = PQexec(connection, rows_sql);
    if (PQresultStatus(rows) != PGRES_TUPLES_OK) {
        PQclear(rows);
        return connection_problem(connection, arena);
    }
    map_t known = {0};
    check_rows(&(audit_t){settings, reads_content, report, context}, arena, rows, &known);
    PQclear(rows);
    for (size_t i = 0; i < paths.count; i++) {
        const char *relative = paths.at[i] + strlen(folder);
        if (!map_get(&known, relative + strspn(relative, "/")) && access(paths.at[i], F_OK) == 0)
            report(context, AUDIT_STRAY, paths.at[i], NULL);
    }
    return NULL;
}
