// Whether a file, or an item's main file, is open, under an embargo or restricted.
#include "common/text.h"
#include "core/core.h"

#include <stdio.h>
#include <strings.h>

// The READ policies of `file.id`, summed up twice: for the group Anonymous, and for the caller.
#define POLICIES "file.id as _file, @manages(bitstream, file.id) as _caller_manages, policies.* from "
#define SUMMED                                                                                                        \
    ", lateral (select count(*) filter (where is_public) > 0 as _anonymous_has,"                                      \
    "                  bool_or(@in_force(p)) filter (where is_public) as _anonymous_open,"                            \
    "                  min(start_date) filter (where is_public and is_ahead) as _anonymous_first,"                    \
    "                  max(start_date) filter (where is_public and is_ahead) as _anonymous_last,"                     \
    "                  count(*) filter (where is_own) > 0 as _current_has,"                                           \
    "                  bool_or(@in_force(p)) filter (where is_own) as _current_open,"                                 \
    "                  min(start_date) filter (where is_own and is_ahead) as _current_first,"                         \
    "                  max(start_date) filter (where is_own and is_ahead) as _current_last"                           \
    "           from (select own.*, start_date >= current_date as is_ahead, @for_caller(own) as is_own,"              \
    "                        epersongroup_id = (select uuid from epersongroup where name = 'Anonymous') as is_public" \
    "                 from resourcepolicy own where dspace_object = file.id and action_id + 0 = @action(READ)) p) policies"

static const char *summed(carrel_request_t *request, const carrel_object_t *object, const char *whose,
                          const char *what) {
    return carrel_object_column(object, carrel_request_format(request, "_%s_%s", whose, what));
}

// An embargo that ends on or after access.status.embargo.forever.* is a restriction.
static bool is_forever(const carrel_settings_t *settings, const char *date) {
    char limit[64];
    snprintf(limit, sizeof limit, "%04d-%02d-%02d",
             (int)carrel_settings_integer(settings, "access.status.embargo.forever.year", 10000),
             (int)carrel_settings_integer(settings, "access.status.embargo.forever.month", 1),
             (int)carrel_settings_integer(settings, "access.status.embargo.forever.day", 1));
    if (text_equal(date, "infinity"))
        return true;
    return strlen(date) != strlen(limit) ? strlen(date) > strlen(limit) : strcmp(date, limit) >= 0;
}

static void write_status(carrel_request_t *request, const carrel_object_t *object, carrel_json_t *json) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    bool is_item = text_equal(carrel_object_kind(object), "itemAccessStatus");
    const char *key = is_item ? "access.status.for-user.item" : "access.status.for-user.bitstream";
    bool for_caller = strcasecmp(carrel_settings_text(settings, key, "anonymous"), "current") == 0;
    const char *whose = for_caller ? "current" : "anonymous";
    const char *last = summed(request, object, whose, "last");
    const char *status = "open.access"; // as in DSpace, also when all policies have ended
    const char *embargo_date = NULL;
    bool is_open = text_equal(summed(request, object, whose, "open"), "t") ||
                   (for_caller && text_equal(carrel_object_column(object, "_caller_manages"), "t"));
    if (!carrel_object_column(object, "_file")) {
        status = "metadata.only";
    } else if (!is_open && (!text_equal(summed(request, object, whose, "has"), "t") ||
                            (last && is_forever(settings, last)))) {
        status = "restricted";
    } else if (!is_open && last) {
        status = "embargo";
        embargo_date = summed(request, object, whose, "first");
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
    .sql =
        "select i.uuid as id, " POLICIES
        "item i left join lateral (select coalesce(b.primary_bitstream_id, filed.bitstream_id) as id"
        "                          from @bundles(i.uuid, 'ORIGINAL') held join bundle b on b.uuid = held.bundle_id"
        "                               join bundle2bitstream filed on filed.bundle_id = b.uuid"
        "                          order by b.primary_bitstream_id is null, b.uuid, filed.bitstream_order limit 1) file on true" SUMMED,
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
    .sql = "select file.id, " POLICIES "(select uuid as id from bitstream) file" SUMMED,
    .readable = "@may(READ, bitstream, target.id) or @lists_file(target.id)",
    .plainly_readable = "@plainly_reads(target.id)",
    .write = write_status,
    .properties = properties,
};
