// `carrel attach`: adds the schema "carrel" and its triggers to a site, and builds the search index.
#include "cli/command.h"
#include "cli/site/alter.h"
#include "common/clock.h"
#include "common/progress.h"
#include "discover/indexer/indexer.h"
#include "program/program.h"

#include <inttypes.h>
#include <stdio.h>

enum { STEP_OBJECTS = 5000, STEP_TEXT_BYTES = 32 * 1024 * 1024 };

static void say_plan(PGconn *connection, const schema_status_t *status, bool rebuilds) {
    printf("Attaching to the database \"%s\". This will:\n", PQdb(connection));
    if (status->version < SCHEMA_VERSION)
        puts(status->is_present ? "  - upgrade the schema \"carrel\"" : "  - create the schema \"carrel\"");
    if (!status->is_watched || status->unwatched)
        puts(
            "  - add triggers to DSpace's tables, locking each for a moment; their rows and columns stay as they are");
    puts(status->is_complete && !rebuilds ? "  - bring the search index up to date"
                                          : "  - build the search index");
    puts("The site can stay in use. You may interrupt this and run it again; `carrel detach` undoes it.");
    fflush(stdout);
}

// Where there is no terminal for the bar, each step gets a line.
static void show_progress(progress_t *bar, const indexer_t *indexer) {
    bar->total = bar->done + (int64_t)(indexer->indexed + indexer->left);
    progress_advance(bar, (int64_t)indexer->indexed);
    if (!bar->is_shown && bar->total)
        printf("Indexed %" PRId64 " of %" PRId64 " objects (%" PRId64 "%%)\n", bar->done, bar->total,
               100 * bar->done / bar->total);
    fflush(stdout);
}

static const char *build_index(const carrel_settings_t *settings, arena_t *arena) {
    runtime_t *runtime = program_runtime(settings, NULL);
    if (!runtime)
        return "the index was not built";
    indexer_t indexer = {.objects = STEP_OBJECTS, .text_bytes = STEP_TEXT_BYTES};
    progress_t bar = progress_start("Indexing", 1);
    while (indexer_step(&indexer, runtime)) {
        show_progress(&bar, &indexer);
        if (!indexer.left)
            break;
    }
    progress_end(&bar);
    runtime_destroy(runtime);
    return *indexer.problem
               ? arena_format(arena, "indexing stopped: %s; run this again to go on", indexer.problem)
               : NULL;
}

static const char *attach(const alteration_t *site) {
    const arguments_t *arguments = site->arguments;
    PGconn *connection = site->connection;
    arena_t *arena = arguments->arena;
    int64_t started_ms = clock_ms();
    bool rebuilds = arguments_get(arguments, "rebuild") != NULL;
    say_plan(connection, &site->status, rebuilds);
    if (arguments_get(arguments, "dry-run"))
        return NULL;
    const char *problem = schema_attach(connection, arena);
    if (!problem && rebuilds)
        problem = schema_clear_index(connection, arena);
    if (problem || (problem = build_index(site->settings, arena)))
        return problem;
    schema_analyze(connection);
    printf("Attached in %.1f s. The index holds %" PRId64 " items, collections and communities.\n",
           (double)(clock_ms() - started_ms) / 1000, schema_status(connection, arena).documents);
    return NULL;
}

static int run(const arguments_t *arguments) {
    return alter_site(arguments, attach);
}

static const option_t options[] = {
    {"dry-run", NULL, "Only say what would be done"},
    {"rebuild", NULL, "Build the index afresh; searches fail until that is done"},
    {0},
};

const command_t attach_command = {
    {"attach", "--dspace DIR",
     "Adds the schema \"carrel\" and its triggers to a site, and builds the search index.", options},
    run};
