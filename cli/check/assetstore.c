// Checks that the assetstore holds each file that the database lists, and no other.
#include "cli/check/check.h"

#include "common/log.h"
#include "common/memory.h"
#include "repository/edit/audit.h"

#include <errno.h>
#include <unistd.h>

enum { MOST_NAMED = 100 }; // of each kind, so that a store that is not mounted does not fill the screen

static const struct {
    const char *fault, *remedy, *plural;
} kinds[] = {
    [AUDIT_MISSING] = {"is missing", "restore it from a backup, or delete the bitstream", "missing files"},
    [AUDIT_WRONG_SIZE] = {"has the wrong size", "restore it from a backup", "files of the wrong size"},
    [AUDIT_WRONG_CHECKSUM] = {"has the wrong checksum, or cannot be read", "restore it from a backup",
                              "files with a wrong checksum"},
    [AUDIT_STRAY] = {"is a stray file that no bitstream names", "remove it, unless it is being uploaded",
                     "stray files"},
};

typedef struct {
    check_t *check;
    size_t counts[COUNT_OF(kinds)];
} faults_t;

static void report_fault(void *context, audit_fault_t fault, const char *path, const char *bitstream) {
    faults_t *faults = context;
    if (faults->counts[fault]++ < MOST_NAMED)
        check_report(faults->check, FINDING_PROBLEM, "%s%s%s%s %s; %s", path,
                     bitstream ? ", of bitstream " : "", bitstream ? bitstream : "", bitstream ? "," : "",
                     kinds[fault].fault, kinds[fault].remedy);
}

static void announce_long_reading(check_t *self) {
    const PGresult *size = check_query(self,
                                       "select pg_size_pretty(sum(size_bytes)) from bitstream "
                                       "where coalesce(store_number, 0) = 0 and deleted is not true "
                                       "having sum(size_bytes) > 5e9");
    if (PQntuples(size))
        log_info("reading %s of files for their checksums; --quick leaves that out", PQgetvalue(size, 0, 0));
}

static bool has_files(check_t *self) {
    return PQntuples(check_query(self,
                                 "select from bitstream where coalesce(store_number, 0) = 0 "
                                 "and internal_id is not null and deleted is not true limit 1"));
}

void check_assetstore(check_t *self, bool reads_content) {
    const char *dir = carrel_settings_text(self->settings, "assetstore.dir", "");
    if (access(dir, R_OK | X_OK) != 0) {
        int cause = errno;
        if (cause != ENOENT || !self->database || has_files(self))
            check_report(
                self, FINDING_PROBLEM,
                "the assetstore %s cannot be read (%s); set assetstore.dir, or run Carrel as its owner", dir,
                strerror(cause));
        return;
    }
    if (!self->has_upstream && access(dir, W_OK) != 0)
        check_report(self, FINDING_NOTE,
                     "the assetstore %s cannot be written, so uploads fail; run Carrel as its owner", dir);
    if (!self->database)
        return;
    if (reads_content)
        announce_long_reading(self);
    faults_t faults = {self};
    const char *problem =
        audit_assetstore(self->database, self->settings, self->arena, reads_content, report_fault, &faults);
    if (problem)
        check_report(self, FINDING_PROBLEM, "the assetstore could not be checked: %s", problem);
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
        if (faults.counts[kind] > MOST_NAMED)
            check_report(self, FINDING_PROBLEM,
                         "there are %zu %s in all; make sure that assetstore.dir and db.url are of one site",
                         faults.counts[kind], kinds[kind].plural);
}
