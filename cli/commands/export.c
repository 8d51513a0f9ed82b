// `carrel export`: writes items as a CSV file, or as a Simple Archive in a zip file or a folder.
#include "cli/transfer/export.h"
#include "cli/command.h"
#include "cli/site/folder.h"
#include "cli/transfer/session.h"
#include "common/log.h"
#include "common/memory.h"
#include "runtime/request.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

// The archived items in or below $1, or all of them; or the item $1, whatever its state.
static const char items_sql[] =
    "with recursive below(id) as ("
    "    select $1::uuid union select child_comm_id from community2community join below on parent_comm_id = below.id"
    "), shelves(id) as (table below union select collection_id from community2collection where community_id in (table below)) "
    "select i.uuid from item i where i.owning_collection is not null and (i.uuid = $1::uuid or i.in_archive"
    "    and ($1::uuid is null or i.uuid in (select item_id from collection2item where collection_id in (table shelves)))) "
    "order by length(@handle(i.uuid)), @handle(i.uuid), i.uuid";

typedef enum { FORMAT_CSV, FORMAT_ZIP, FORMAT_FOLDER } format_t;

typedef struct {
    const char *from;
    format_t format;
    const char *partial; // what is written until it is whole; NULL for standard output
    size_t count;
} job_t;

static const char *find_scope(carrel_request_t *request, const char *name) {
    static const char *const tables[] = {"collection", "community", "item"};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        carrel_rows_t *rows = stored_find(request, tables[i], name);
        if (carrel_rows_count(rows) > 1)
            carrel_fail(request, 400, "more than one %s is named \"%s\"; give its handle", tables[i], name);
        if (carrel_rows_count(rows))
            return carrel_rows_text(rows, 0, 0);
    }
    carrel_fail(request, 404, "the site has no community, collection or item \"%s\"", name);
    return NULL;
}

static void write_csv(carrel_request_t *request, const job_t *job, const texts_t *ids) {
    FILE *out = job->partial ? fopen(job->partial, "we") : stdout;
    if (out)
        export_csv(request, ids, out);
    bool is_written = out && fflush(out) == 0 && !ferror(out);
    if (!is_written || (job->partial && fsync(fileno(out)) != 0))
        carrel_fail(request, 500, "the file cannot be written: %s", strerror(errno));
    if (out && job->partial)
        fclose(out);
}

static void remove_partial(const job_t *job) {
    if (!job->partial)
        return;
    folder_clear(job->partial);
    remove(job->partial);
}

static void handle(carrel_request_t *request) {
    job_t *job = request_context(request);
    const char *scope = job->from ? find_scope(request, job->from) : NULL;
    carrel_rows_t *rows = carrel_query(request, items_sql, CARREL_VALUES(scope));
    texts_t ids = {0};
    for (size_t row = 0; row < carrel_rows_count(rows); row++)
        *ARRAY_PUSH(request->arena, ids) = carrel_rows_text(rows, row, 0);
    job->count = ids.count;
    remove_partial(job); // of a run that lost its connection
    if (job->format == FORMAT_FOLDER && mkdir(job->partial, 0777) != 0)
        carrel_fail(request, 500, "the folder cannot be made: %s", strerror(errno));
    if (carrel_failed(request))
        return;
    if (job->format == FORMAT_CSV)
        write_csv(request, job, &ids);
    else
        export_archive(request, &ids, job->partial, job->format == FORMAT_ZIP);
}

// An export replaces nothing that holds anything: it could be a spreadsheet that someone has since edited.
static bool is_free(const char *path, format_t format) {
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    return format == FORMAT_FOLDER ? rmdir(path) == 0 : S_ISREG(status.st_mode) && !status.st_size;
}

static int run(const arguments_t *arguments) {
    char *path = arena_copy_text(arguments->arena, arguments->operands.at[0]);
    for (size_t size = strlen(path); size > 1 && path[size - 1] == '/';)
        path[--size] = '\0';
    bool is_piped = text_equal(path, "-");
    job_t job = {.from = arguments_get(arguments, "from"),
                 .format = is_piped || fnmatch("*.csv", path, FNM_CASEFOLD) == 0 ? FORMAT_CSV
                           : fnmatch("*.zip", path, FNM_CASEFOLD) == 0           ? FORMAT_ZIP
                                                                                 : FORMAT_FOLDER,
                 .partial =
                     is_piped ? NULL : arena_format(arguments->arena, "%s.partial-%d", path, getpid())};
    if (!is_piped && !is_free(path, job.format)) {
        log_error("%s is there already; choose another name, or remove it first", path);
        return EXIT_FAILURE;
    }
    const carrel_request_t *request = session_run(arguments, &(carrel_route_t){.handle = handle}, &job);
    if (!request)
        return EXIT_FAILURE;
    if (request->error || (job.partial && rename(job.partial, path) != 0)) {
        log_error("%s: %s", path, request->error ? request->error : strerror(errno));
        remove_partial(&job);
        return EXIT_FAILURE;
    }
    if (!is_piped)
        printf("Exported %zu item%s to %s\n", job.count, job.count == 1 ? "" : "s", path);
    return EXIT_SUCCESS;
}

static const option_t options[] = {
    {"from", "NAME", "Only this community, collection or item: a handle, a UUID or a title"},
    {0},
};

const command_t export_command = {{"export", "--dspace DIR [--from NAME] FILE.csv|FILE.zip|FOLDER|-",
                                   "Writes items as a CSV file, or with their files as a Simple Archive.",
                                   options, 1, 1},
                                  run};
