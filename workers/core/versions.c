// The versions of items, and their histories.
#include "core/core.h"

#define IS_ON                                                                                                \
    "@enabled(versioning.enabled, true) and (@is_admin() or not @enabled(versioning.item.history.view.admin, false))"

const carrel_resource_t version_resource = {
    .name = "version",
    .path = "versioning/versions",
    .summary = "One version of an item",
    .id = CARREL_INTEGER,
    .sql =
        "select v.versionitem_id as id, v.version_number as version, v.version_summary as summary,"
        "       @instant(v.version_date at time zone 'UTC') as created, v.item_id, v.versionhistory_id,"
        "       case when @is_admin() or @enabled(versioning.item.history.include.submitter, false) then"
        "           coalesce(nullif(concat_ws(' ', @value(v.eperson_id, eperson.firstname), @value(v.eperson_id, eperson.lastname)), ''),"
        "                    (select email from eperson where uuid = v.eperson_id and @is_admin())) end as \"submitterName\" "
        "from versionitem v where v.item_id is not null",
    .readable = IS_ON
    " and exists (select from versionitem own where own.versionitem_id = target.id"
    "             and own.item_id is not null and @may(READ, item, own.item_id) offset 0)",
    .properties = (const carrel_property_t[]){{"id", CARREL_INTEGER},
                                              {"version", CARREL_INTEGER},
                                              {"created"},
                                              {"summary"},
                                              {"submitterName", .optional = true},
                                              {0}},
    .links =
        (const carrel_link_t[]){
            {.rel = "versionhistory", .to = "versionhistory", .column = "versionhistory_id"},
            {.rel = "item", .to = "item", .column = "item_id"},
            {0}},
};

const carrel_resource_t version_history_resource = {
    .name = "versionhistory",
    .path = "versioning/versionhistories",
    .summary = "All versions of an item",
    .id = CARREL_INTEGER,
    // Whether a newer version is being prepared is told only to those who could have started it.
    .sql =
        "select h.versionhistory_id as id,"
        "       (select not i.in_archive from versionitem v join item i on i.uuid = v.item_id"
        "        where v.versionhistory_id = h.versionhistory_id"
        "          and v.version_number = (select max(version_number) from versionitem newest"
        "                                  where newest.versionhistory_id = h.versionhistory_id and newest.item_id is not null)"
        "          and (@is_admin() or @enabled(versioning.submitterCanCreateNewVersion, false) and @is_caller(i.submitter_id))"
        "        limit 1) as \"draftVersion\" "
        "from versionhistory h",
    .readable = IS_ON
    " and exists (select from versionitem own where own.versionhistory_id = target.id"
    "             and own.item_id is not null and @may(READ, item, own.item_id) offset 0)",
    .properties = (const carrel_property_t[]){{"id", CARREL_INTEGER},
                                              {"draftVersion", CARREL_BOOLEAN, .optional = true},
                                              {0}},
    .links =
        (const carrel_link_t[]){
            {.rel = "versions",
             .to = "version",
             .many = true,
             .ordered = true,
             .sql = "select versionitem_id as id, -version_number as position from versionitem "
                    "where versionhistory_id = parent.id"},
            {.rel = "draftVersion"},
            {0}},
};
