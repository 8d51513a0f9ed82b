// `carrel compare`: sends the GET requests of a log to two servers, and reports their differences and speeds.
#include "cli/command.h"
#include "cli/compare/lines.h"
#include "cli/compare/server.h"
#include "cli/compare/targets.h"
#include "common/log.h"
#include "common/map.h"
#include "common/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// As with diff(1).
enum { EXIT_SAME = 0, EXIT_DIFFERENT = 1, EXIT_TROUBLE = 2 };
enum { SHOWN_LINES = 3, DEFAULT_TIMEOUT_S = 60, MOST_SILENT_IN_A_ROW = 10 };

typedef struct {
    arena_t *arena, *scratch;
    server_t a, b;
    texts_t ignored;
    int64_t limit;
    bool shows_all;

    map_t seen;
    size_t lines[LINE_KINDS];
    size_t compared, different, unsure, silent_in_a_row;
} run_t;

// A parameter such as uri= names an object by its URL, which each server knows only under its own base.
static answer_t ask(const run_t *self, const server_t *server, const char *target) {
    const server_t *other = server == &self->a ? &self->b : &self->a;
    const char *from = arena_format(self->scratch, "%s/api/", other->base);
    const char *to = arena_format(self->scratch, "%s/api/", server->base);
    return server_get(server, self->scratch, differences_rebase(self->scratch, target, from, to));
}

static void print_differences(const run_t *self, const char *target, const differences_t *found) {
    size_t shown = self->shows_all || found->lines.count < SHOWN_LINES ? found->lines.count : SHOWN_LINES;
    printf("%s\n", target);
    for (size_t i = 0; i < shown; i++)
        printf("    %s\n", found->lines.at[i]);
    if (found->count > shown)
        printf("    and %zu more\n", found->count - shown);
    fflush(stdout);
}

static void compare_one(run_t *self, const char *target) {
    // They take turns to be first, since the first warms the database's cache for the second.
    answer_t a, b;
    if (self->compared++ % 2) {
        b = ask(self, &self->b, target);
        a = ask(self, &self->a, target);
    } else {
        a = ask(self, &self->a, target);
        b = ask(self, &self->b, target);
    }
    self->silent_in_a_row = a.problem || b.problem ? self->silent_in_a_row + 1 : 0;
    if (!self->silent_in_a_row) {
        *ARRAY_PUSH(self->arena, self->a.times_us) = a.time_us;
        *ARRAY_PUSH(self->arena, self->b.times_us) = b.time_us;
    }
    differences_t found = differences_find(self->scratch, target, &a, &b, self->ignored.at);
    self->different += found.count > 0;
    self->unsure += !found.count && found.is_unsure;
    if (found.count)
        print_differences(self, target, &found);
    else if (found.is_unsure && self->shows_all)
        printf("%s\n    the same, but for which entries of an unordered list are on this page\n", target);
}

static bool goes_on(const run_t *self) {
    return (int64_t)self->compared < self->limit && self->silent_in_a_row < MOST_SILENT_IN_A_ROW;
}

static bool take_line(void *context, const char *line) {
    run_t *self = context;
    const char *target = NULL;
    line_kind_t kind =
        targets_parse(self->scratch, line, (const char *[]){self->a.path, self->b.path, NULL}, &target);
    self->lines[kind]++;
    if (kind == LINE_TARGET && !map_get(&self->seen, target)) {
        map_put(&self->seen, self->arena, target, self);
        compare_one(self, target);
    }
    arena_reset(self->scratch);
    return goes_on(self);
}

static int by_size(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

// Returns the total, in milliseconds.
static double print_speed(const char *name, server_t *server) {
    int64_t *times = server->times_us.at;
    size_t count = server->times_us.count;
    qsort(times, count, sizeof *times, by_size);
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += (double)times[i] / 1000;
    size_t median = count / 2, high = count * 95 / 100;
    printf("%s %10.1f %10.1f %10.1f %10.1f  %s\n", name, (double)times[median] / 1000,
           (double)times[high] / 1000, (double)times[count - 1] / 1000, total, server->url);
    return total;
}

static void print_speeds(run_t *self) {
    if (!self->a.times_us.count)
        return;
    printf("\nms%10s %10s %10s %10s\n", "median", "95%", "slowest", "total");
    double a = print_speed("A", &self->a);
    double b = print_speed("B", &self->b);
    if (a > 0 && b > 0)
        printf("In total, %s is %.1f times as fast.\n", a < b ? "A" : "B", a < b ? b / a : a / b);
}

static void print_skipped(const run_t *self) {
    const struct {
        size_t count;
        const char *why;
    } reasons[] = {
        {self->lines[LINE_TARGET] - self->compared, "repeated"},
        {self->lines[LINE_NOT_GET], "not GET"},
        {self->lines[LINE_ELSEWHERE], "outside the servers' path"},
        {self->lines[LINE_SECRET], "of a login or with a token in the path"},
        {self->lines[LINE_UNKNOWN], "not understood"},
    };
    bool has_any = false;
    for (size_t i = 0; i < COUNT_OF(reasons); i++) {
        if (reasons[i].count)
            printf("%s %zu %s", has_any ? "," : "Lines left out:", reasons[i].count, reasons[i].why);
        has_any |= reasons[i].count > 0;
    }
    if (has_any)
        puts(".");
}

static int conclude(run_t *self) {
    printf("%s%zu compared: %zu the same, %zu different.\n", self->different ? "\n" : "", self->compared,
           self->compared - self->different, self->different);
    if (self->unsure)
        printf(
            "Of the same, %zu are pages of unordered lists that hold partly other entries; --all names them.\n",
            self->unsure);
    print_skipped(self);
    print_speeds(self);
    fflush(stdout);
    if (self->silent_in_a_row >= MOST_SILENT_IN_A_ROW)
        log_error("stopped, since a server gave no answer %d times in a row", MOST_SILENT_IN_A_ROW);
    else if (!self->compared)
        log_error("there is no GET request to compare; give an access log, or paths such as /api/core/sites");
    else
        return self->different ? EXIT_DIFFERENT : EXIT_SAME;
    return EXIT_TROUBLE;
}

static bool read_count(const arguments_t *arguments, const char *name, int64_t most, int64_t *count) {
    const char *text = arguments_get(arguments, name);
    if (!text || (text_to_integer(text, count) && *count > 0 && *count <= most))
        return true;
    log_error("--%s must be a whole number from 1 to %lld", name, (long long)most);
    return false;
}

static int run(const arguments_t *arguments) {
    const texts_t *operands = &arguments->operands;
    run_t self = {.arena = arguments->arena,
                  .ignored = arguments_all(arguments, "ignore"),
                  .limit = INT64_MAX,
                  .shows_all = arguments_get(arguments, "all") != NULL};
    int64_t timeout_s = DEFAULT_TIMEOUT_S;
    if (operands->count == 2 && isatty(STDIN_FILENO)) {
        log_error("name an access log or a list of paths after the two URLs, or pipe one in");
        return EXIT_TROUBLE;
    }
    if (!read_count(arguments, "limit", INT32_MAX, &self.limit) ||
        !read_count(arguments, "timeout", 86400, &timeout_s) ||
        !server_open(&self.a, self.arena, operands->at[0], timeout_s) ||
        !server_open(&self.b, self.arena, operands->at[1], timeout_s))
        return EXIT_TROUBLE;
    self.scratch = arena_new();
    bool is_read = operands->count > 2 || lines_read("-", take_line, &self);
    for (size_t i = 2; is_read && i < operands->count && goes_on(&self); i++)
        is_read = lines_read(operands->at[i], take_line, &self);
    arena_destroy(self.scratch);
    int status = is_read || self.compared ? conclude(&self) : EXIT_TROUBLE;
    return is_read ? status : EXIT_TROUBLE;
}

static const option_t options[] = {
    {"limit", "COUNT", "Stop after this many distinct requests"},
    {"ignore", "KEY", "Leave a JSON key out of the comparison; repeat it for each key"},
    {"all", NULL, "Show up to 100 differences of each answer, not the first three"},
    {"timeout", "SECONDS", "How long one answer may take; 60 unless given"},
    {0},
};

const command_t compare_command = {
    {"compare", "URL_A URL_B [FILE...]",
     "Sends the GET requests of a log to two servers, and reports differences and speeds.\n"
     "URL_A is the reference, such as DSpace at http://localhost:8080/server. Each FILE, or else standard\n"
     "input, is an access log or a list of paths. The exit status is 0 if all answers are the same, 1 if\n"
     "any differ, and 2 if the comparison could not be made.",
     options, 2, SIZE_MAX},
    run};
