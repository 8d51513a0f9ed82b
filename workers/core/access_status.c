// Whether a file, or an item's main file, is open, under an embargo or restricted.
#include "common/text.h"
#include "core/core.h"
#include "runtime/request.h"

#include <stdio.h>

// The READ policies of `file.id` that count, each as "open", "over", or the day on which it starts. They are
// those of the group Anonymous, or the caller's if the setting says so.
#define POLICIES(setting)                                                                                                  \
    "file.id as _file, @equals(" setting                                                                                   \
    ", current) and @manages(bitstream, file.id) as _is_managed,"                                                          \
    " array_to_string(array("                                                                                              \
    "     select case when @in_force(p) then 'open' when start_date >= current_date then start_date::text else 'over' end" \
    "     from resourcepolicy p where dspace_object = file.id and action_id + 0 = @action(READ)"                           \
    "      and case when @equals(" setting                                                                                 \
    ", current) then @for_caller(p)"                                                                                       \
    "               else epersongroup_id = (select uuid from epersongroup where name = 'Anonymous') end), ' ') as _policies "

// Of days as PostgreSQL prints them, where a year may have more than four digits.
static int compare_days(const char *a, const char *b) {
    int infinities = text_equal(a, "infinity") - text_equal(b, "infinity");
    if (infinities)
        return infinities;
    return strlen(a) != strlen(b) ? (int)strlen(a) - (int)strlen(b) : strcmp(a, b);
}

// An embargo that ends on or after access.status.embargo.forever.* is a restriction.
static bool is_forever(const carrel_settings_t *settings, const char *date) {
    char limit[64];
    snprintf(limit, sizeof limit, "%04d-%02d-%02d",
             (int)carrel_settings_integer(settings, "access.status.embargo.forever.year", 10000),
             (int)carrel_settings_integer(settings, "access.status.embargo.forever.month", 1),
             (int)carrel_settings_integer(settings, "access.status.embargo.forever.day", 1));
    return compare_days(date, limit) >= 0;
}

typedef struct {
    bool has_any, is_open;
    const char *first_start, *last_start; // of those that are yet to start
} policies_t;

static policies_t sum_up(arena_t *arena, const carrel_object_t *object) {
    texts_t all = text_split(arena, carrel_object_column(object, "_policies"), " ");
    policies_t sum = {all.count > 0, text_equal(carrel_object_column(object, "_is_managed"), "t")};
    for (size_t i = 0; i < all.count; i++) {
        const char *policy = all.at[i];
        sum.is_open |= text_equal(policy, "open");
        if (text_equal(policy, "open") || text_equal(policy, "over"))
            continue;
        if (!sum.first_start || compare_days(policy, sum.first_start) < 0)
            sum.first_start = policy;
        if (!sum.last_start || compare_days(policy, sum.last_start) > 0)
            sum.last_start = policy;
    }
    return sum;
}

static void write_status(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    policies_t policies = sum_up(request->arena, object);
    const char *status = "open.access"; // as in DSpace, also when all policies have ended
    const char *embargo_date = NULL;
    if (!carrel_object_column(object, "_file")) {
        status = "metadata.only";
    } else if (!policies.is_open &&
               (!policies.has_any ||
                (policies.last_start && is_forever(carrel_request_settings(request), policies.last_start)))) {
        status = "restricted";
    } else if (!policies.is_open && policies.first_start) {
        status = "embargo";
        embargo_date = policies.first_start;
    }
    carrel_json_text(json, "status", status);
    carrel_json_text(json, "embargoDate", embargo_date);
}

static const carrel_property_t properties[] = {{"status"}, {"embargoDate"}, {0}};

const carrel_resource_t item_access_resource = {
    .name = "itemAccessStatus",
    .type = "accessStatus",
    .summary = "Who may read an item's primary or first file",
    .id = CARREL_UUID,
    .sql = "select i.uuid as id, " POLICIES(
        "access.status.for-user.item") "from item i, lateral (select @main_file(i.uuid) as id offset 0) file",
    .readable = "@may(READ, item, target.id)",
    .plainly_readable = "@plainly_reads(target.id)",
    .write = write_status,
    .properties = properties,
};

const carrel_resource_t bitstream_access_resource = {
    .name = "bitstreamAccessStatus",
    .type = "accessStatus",
    .summary = "Who may read a file",
    .id = CARREL_UUID,
    .sql = "select file.id, " POLICIES(
        "access.status.for-user.bitstream") "from (select uuid as id from bitstream) file",
    .readable = "@may(READ, bitstream, target.id) or @lists_file(target.id)",
    .plainly_readable = "@plainly_reads(target.id)",
    .write = write_status,
    .properties = properties,
};
