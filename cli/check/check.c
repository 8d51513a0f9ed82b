// Prints and counts the findings of `carrel check`.
#include "cli/check/check.h"

#include "common/buffer.h"
#include "runtime/connection.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

void check_report(check_t *self, finding_t kind, const char *format, ...) {
    static const char *const labels[] = {"problem", "differs", "note"};
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vformat(self->arena, format, arguments);
    va_end(arguments);
    self->counts[kind]++;
    printf("%s: ", labels[kind]);
    // A name from the site must not start a line of its own, or move the terminal's cursor.
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        printf(*at < ' ' || *at == 0x7f ? "\\x%02x" : "%c", *at);
    putchar('\n');
    fflush(stdout);
}

void check_report_all(check_t *self, finding_t kind, const texts_t *findings) {
    for (size_t i = 0; i < findings->count; i++)
        check_report(self, kind, "%s", findings->at[i]);
}

static void report_log(check_t *self, finding_t warning, int file) {
    size_t size = (size_t)lseek(file, 0, SEEK_END);
    char *text = arena_alloc(self->arena, size + 1);
    texts_t lines = text_split(self->arena, pread(file, text, size, 0) > 0 ? text : "", "\n");
    for (size_t i = 0; i < lines.count; i++) {
        const char *warned = text_after(lines.at[i], "carrel: warning: ");
        const char *failed = text_after(lines.at[i], "carrel: ");
        if (warned)
            check_report(self, warning, "%s", warned);
        else
            check_report(self, failed ? FINDING_PROBLEM : FINDING_NOTE, "%s", failed ? failed : lines.at[i]);
    }
}

void check_overhear(check_t *self, finding_t warning, void (*step)(check_t *self, const void *context),
                    const void *context) {
    int file = memfd_create("log", MFD_CLOEXEC);
    int original = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO);
    bool is_heard = file >= 0 && original >= 0 && dup2(file, STDERR_FILENO) >= 0;
    step(self, context);
    if (is_heard) {
        dup2(original, STDERR_FILENO);
        report_log(self, warning, file);
    }
    if (file >= 0)
        close(file);
    if (original >= 0)
        close(original);
}

static void release_result(void *result) {
    PQclear(result);
}

const PGresult *check_query(check_t *self, const char *sql) {
    PGresult *result = PQexec(self->database, sql);
    arena_on_free(self->arena, release_result, result);
    if (PQresultStatus(result) != PGRES_TUPLES_OK)
        check_report(self, FINDING_PROBLEM, "the database refused a check (%s)",
                     connection_problem(self->database, self->arena));
    return result;
}
