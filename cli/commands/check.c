// `carrel check`: says what is wrong with a set-up, and where Carrel's answers would differ from DSpace's.
#include "cli/check/check.h"
#include "cli/command.h"
#include "cli/site/postgres.h"

#include <stdio.h>
#include <stdlib.h>

static void print_summary(const check_t *check) {
    size_t problems = check->counts[FINDING_PROBLEM];
    size_t differences = check->counts[FINDING_DIFFERENCE];
    if (problems)
        printf("%zu problem%s", problems, problems == 1 ? "" : "s");
    else
        printf("No problems");
    if (differences)
        printf(", and %zu difference%s from DSpace", differences, differences == 1 ? "" : "s");
    puts(".");
}

static int run(const arguments_t *arguments) {
    check_t check = {arguments->arena, postgres_hold_site(arguments)};
    if (!check.settings)
        return EXIT_FAILURE;
    check.has_upstream = *settings_own_text(check.settings, "carrel.upstream");
    check_settings(&check);
    check_broker(&check);
    check_database(&check);
    check_features(&check);
    check_beans(&check);
    if (check.has_upstream)
        check_upstream(&check);
    check_assetstore(&check, !arguments_get(arguments, "quick"));
    print_summary(&check);
    return check.counts[FINDING_PROBLEM] ? EXIT_FAILURE : EXIT_SUCCESS;
}

static const option_t options[] = {
    {"upstream", "URL", "Check for serving in front of this Java backend", "carrel.upstream"},
    {"quick", NULL, "Do not read the files for their checksums"},
    {0},
};

const command_t check_command = {
    {"check", "--dspace DIR [--upstream URL] [--quick]",
     "Says what is wrong with a set-up, and how to mend it.\n"
     "It also names what would make Carrel's answers differ from DSpace's, and changes nothing.\n"
     "The exit status is 1 if there is a problem; differences and notes leave it at 0.",
     options},
    run};
