// `carrel import`: adds and changes items from a CSV file or a Simple Archive, all or nothing.
#include "cli/transfer/import.h"
#include "cli/command.h"
#include "cli/transfer/session.h"
#include "common/log.h"
#include "runtime/request.h"

#include <iconv.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// A prepared statement keeps the plan that it got while the tables were small, though they grow by each
// batch.
static const char planning_sql[] =
    "select set_config(name, 'off', true) from unnest(array['enable_seqscan', 'enable_hashjoin', 'enable_mergejoin']) name";

typedef struct {
    const arguments_t *arguments;
    texts_t stored_paths;
    const char *summary;
    size_t written; // items
} outcome_t;

static void remove_stored_files(outcome_t *outcome) {
    for (size_t i = 0; i < outcome->stored_paths.count; i++)
        unlink(outcome->stored_paths.at[i]);
    outcome->stored_paths = (texts_t){0};
}

static import_t import_of(carrel_request_t *request, const arguments_t *arguments) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    return (import_t){
        .request = request,
        .arena = request->arena,
        .options = {.collection = arguments_get(arguments, "collection"),
                    .community = arguments_get(arguments, "community"),
                    .is_dry_run = arguments_get(arguments, "dry-run"),
                    .mints_handles = arguments_get(arguments, "new-handles")},
        .input = {.arena = request->arena,
                  .path = arguments->operands.at[0],
                  .encoding = arguments_get(arguments, "encoding"),
                  .most_text = (size_t)settings_own_number(settings, "carrel.import.text"),
                  .expansion = (size_t)settings_own_number(settings, "carrel.import.expansion")}};
}

static void hold_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
}

static void handle(carrel_request_t *request) {
    outcome_t *outcome = request_context(request);
    remove_stored_files(outcome); // of a run that met a deadlock
    import_t self = import_of(request, outcome->arguments);
    if (!self.options.is_dry_run) {
        carrel_query(request, planning_sql, CARREL_NO_VALUES);
        // Two at once could each create the collection, or each take a handle.
        carrel_query(request, "select pg_advisory_xact_lock(hashtext('carrel import'))", CARREL_NO_VALUES);
    }
    (package_is_one(self.input.path) ? import_read_archive : import_read_csv)(&self);
    import_plan(&self);
    if (carrel_failed(request))
        return;
    if (!self.input.problem_count) {
        import_print_plan(&self);
        outcome->summary = import_summary(&self);
    }
    if (!self.input.problem_count && !self.options.is_dry_run) {
        for (size_t i = 0; i < self.records.count; i++)
            outcome->written += record_changes_anything(self.records.at[i]);
        hold_signals();
        import_apply(&self, outcome->arguments->arena, &outcome->stored_paths);
    }
    input_log_problems(&self.input);
    if (self.input.problem_count)
        carrel_fail(request, 422, "%zu problem%s", self.input.problem_count,
                    self.input.problem_count == 1 ? "" : "s");
}

static bool check_options(const arguments_t *arguments) {
    const char *encoding = arguments_get(arguments, "encoding");
    iconv_t converter = iconv_open("UTF-8", encoding ? encoding : "UTF-8");
    if ((intptr_t)converter == -1) {
        log_error("--encoding %s is not known; `iconv -l` lists the names, such as windows-1252", encoding);
        return false;
    }
    iconv_close(converter);
    if (arguments_get(arguments, "community") && !arguments_get(arguments, "collection")) {
        log_error("--community says where to create the collection, so it needs --collection");
        return false;
    }
    return true;
}

static int run(const arguments_t *arguments) {
    if (!check_options(arguments))
        return EXIT_USAGE;
    signal(SIGPIPE, SIG_IGN); // a reader of the plan that has seen enough must not end the import
    outcome_t outcome = {arguments};
    const carrel_request_t *request = session_run(
        arguments, &(carrel_route_t){.handle = handle, .writes = !arguments_get(arguments, "dry-run")},
        &outcome);
    if (!request)
        return EXIT_FAILURE;
    if (!request->error) {
        puts(outcome.summary);
        if (outcome.written >= TRANSFER_BATCH)
            puts(
                "Search catches up with these while `carrel serve` runs. To index them first, run `carrel attach`.");
        return EXIT_SUCCESS;
    }
    // If the commit may have taken effect, so may rows that need the files.
    bool is_undone = request->reply.status != 502;
    if (is_undone)
        remove_stored_files(&outcome);
    log_error("%s%s", request->error, is_undone ? "; nothing was imported" : "");
    return EXIT_FAILURE;
}

static const option_t options[] = {
    {"collection", "NAME",
     "Put all new items in this collection: a handle, a UUID, or a title, which is created if need be"},
    {"community", "NAME",
     "The community for a collection that is created; by default, one named after the site"},
    {"dry-run", NULL, "Check the input and show each value that would change, but write nothing"},
    {"encoding", "NAME", "The encoding of text and file names that are not Unicode, such as windows-1252"},
    {"new-handles", NULL, "Give an archive's items new handles instead of those that they bring"},
    {0},
};

const command_t import_command = {
    {"import", "--dspace DIR [OPTION...] FILE.csv|FILE.zip|FOLDER",
     "Adds and changes items from a CSV file or a Simple Archive, all or nothing.", options, 1, 1},
    run};
