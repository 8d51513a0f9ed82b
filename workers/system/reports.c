// Usage reports: what the UI's statistics pages show of the counted views.
#include "common/hex.h"
#include "hal/objects.h"
#include "hal/paging.h"
#include "repository/caller.h"
#include "repository/handles.h"
#include "repository/metadata.h"
#include "runtime/request.h"
#include "system/system.h"
#include "system/tally.h"

#include <inttypes.h>

enum { MOST_REPORTS = 5, MOST_MONTHS = 1200, MOST_TOP_ITEMS = 1000 };

// Each statement selects a point's id, label and views from `counts`, for the object in $1. $2 is the
// object's name, $3 and $4 bound the months, and $5 is the length of the site's top list.
static const char total_sql[] =
    "select $1::uuid, $2::text, coalesce(sum(views), 0) from counts where object = $1::uuid";

static const char months_sql[] =
    "select to_char(first_day, 'FMMonth YYYY'), to_char(first_day, 'FMMonth YYYY'),"
    "       (select coalesce(sum(views), 0) from counts"
    "        where object = $1::uuid and day >= first_day and day < (first_day + interval '1 month')::date) "
    "from generate_series($3::int, $4::int - 1) months,"
    "     lateral (select (date_trunc('month', current_date) + make_interval(months => months))::date as first_day) month "
    "order by months";

static const char files_sql[] =
    "select object, coalesce(@value(object, dc.title), object::text), sum(views) from counts "
    "where object in (select bitstream_id from item2bundle join bundle2bitstream using (bundle_id) where item_id = $1::uuid)"
    "group by object having @may(READ, bitstream, object) or @lists_file(object) order by 3 desc, 1 limit 10";

// An item that searches do not list is not listed here either.
static const char top_items_sql[] =
    "select object, @value(object, dc.title), total "
    "from (select object, sum(views) as total from counts group by object order by 2 desc, 1 offset 0) ranked "
    "where exists (select from item i where i.uuid = object and (i.discoverable or @manages(item, i.uuid))"
    "                                   and @may(READ, item, i.uuid) offset 0) "
    "order by 3 desc, 1 limit $5::int";

typedef struct {
    const char *name;
    const char *sql;        // NULL if it never has points
    const char *point_type; // NULL for the object's own
} report_t;

static const report_t visits = {"TotalVisits", total_sql};
static const report_t months = {"TotalVisitsPerMonth", months_sql, "date"};
static const report_t countries = {"TopCountries"};
static const report_t cities = {"TopCities"};
static const report_t item_downloads = {"TotalDownloads", files_sql, "bitstream"};
static const report_t file_downloads = {"TotalDownloads", total_sql};
static const report_t top_items = {"TotalVisits", top_items_sql, "item"};

typedef struct {
    carrel_request_t *request;
    const carrel_object_t *object;
    const char *counts_sql;
    const report_t *reports[MOST_REPORTS];
    size_t count;
} subject_t;

static bool is_a(const subject_t *self, const char *kind) {
    return text_equal(carrel_object_kind(self->object), kind);
}

// False after failing the request.
static bool find_subject(subject_t *self, carrel_request_t *request, const char *uuid) {
    if (system_leave_to_upstream(request))
        return false;
    if (carrel_settings_boolean(carrel_request_settings(request),
                                "usage-statistics.authorization.admin.usage", false))
        caller_require_admin(request);
    if (!text_is_uuid(uuid))
        carrel_fail(request, 400,
                    "A report is named UUID_REPORT, and its object by a URL that ends in the UUID");
    if (carrel_failed(request))
        return false;
    carrel_rows_t *is_attached =
        carrel_query(request, "select " TALLY_TABLE_ALLOWS("select"), CARREL_NO_VALUES);
    *self = (subject_t){
        request, handles_find_uuid(request, uuid), NULL, {&visits, &months, &countries, &cities}, 4};
    if (!self->object || is_a(self, "eperson") || is_a(self, "group"))
        return carrel_fail(request, 404, "No content has the UUID %s", uuid);
    self->counts_sql = carrel_rows_boolean(is_attached, 0, 0)
                           ? "select * from carrel.usage"
                           : "select null::uuid as object, null::date as day, 0 as views where false";
    if (is_a(self, "item") || is_a(self, "bitstream"))
        self->reports[self->count++] = is_a(self, "item") ? &item_downloads : &file_downloads;
    return object_require(request, self->object, CARREL_READABLE);
}

static const char *bounded_setting(carrel_request_t *request, const char *key, int64_t fallback,
                                   int64_t least, int64_t most) {
    const char *text = carrel_settings_text(carrel_request_settings(request), key, "");
    int64_t value;
    if (!text_to_integer(text + (*text == '+'), &value))
        value = fallback;
    return arena_format(request->arena, "%" PRId64, value < least ? least : value > most ? most : value);
}

static carrel_rows_t *ask_points(const subject_t *self, const report_t *report) {
    carrel_request_t *request = self->request;
    if (!report->sql)
        return NULL;
    const char *name = is_a(self, "site")
                           ? carrel_settings_text(carrel_request_settings(request), "dspace.name", NULL)
                           : metadata_of(self->object)->name;
    return carrel_query(
        request,
        arena_format(request->arena, "with counts as not materialized (%s) %s", self->counts_sql,
                     report->sql),
        CARREL_VALUES(
            self->object->id, name,
            bounded_setting(request, "usage-statistics.startDateInterval", -6, -MOST_MONTHS, MOST_MONTHS),
            bounded_setting(request, "usage-statistics.endDateInterval", 1, -MOST_MONTHS, MOST_MONTHS),
            bounded_setting(request, "usage-statistics.topItemsLimit", 10, 0, MOST_TOP_ITEMS)));
}

static void write_report(const subject_t *self, const report_t *report, carrel_rows_t *points) {
    carrel_json_t *json = carrel_reply_json(self->request);
    const char *id = arena_format(self->request->arena, "%s_%s", self->object->id, report->name);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "id", id);
    carrel_json_open_array(json, "points");
    for (size_t row = 0; points && row < carrel_rows_count(points); row++) {
        carrel_json_open(json, NULL);
        carrel_json_text(json, "id", carrel_rows_text(points, row, 0));
        carrel_json_text(json, "label", carrel_rows_text(points, row, 1));
        carrel_json_open(json, "values");
        carrel_json_integer(json, "views", carrel_rows_integer(points, row, 2));
        carrel_json_close(json);
        carrel_json_text(json, "type",
                         report->point_type ? report->point_type : carrel_object_kind(self->object));
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
    carrel_json_text(json, "type", "usagereport");
    carrel_json_text(json, "report-type", report->name);
    carrel_json_open(json, "_links");
    carrel_json_link(json, "self", request_url(self->request, "/api/statistics/usagereports/%s", id));
    carrel_json_close(json);
    carrel_json_close(json);
}

void reports_answer_one(carrel_request_t *request) {
    const char *id = carrel_request_segment(request, "id");
    const char *separator = strchr(id, '_');
    subject_t subject;
    if (!find_subject(&subject, request,
                      separator ? arena_copy(request->arena, id, (size_t)(separator - id)) : ""))
        return;
    const char *name = id + UUID_CHARACTERS + 1;
    for (size_t i = 0; i < subject.count; i++) {
        if (text_equal(subject.reports[i]->name, name)) {
            write_report(&subject, subject.reports[i], ask_points(&subject, subject.reports[i]));
            return;
        }
    }
    if (text_equal(name, item_downloads.name))
        carrel_fail(request, 400, "Only items and bitstreams have the report TotalDownloads");
    else
        carrel_fail(
            request, 404,
            "The reports are TotalVisits, TotalVisitsPerMonth, TotalDownloads, TopCountries and TopCities");
}

static void write_page(const subject_t *self, const paging_t *paging) {
    size_t first = page_offset(&paging->page);
    size_t end = first + paging->page.size < self->count ? first + paging->page.size : self->count;
    if (first >= end)
        return;
    carrel_rows_t *points[MOST_REPORTS] = {0};
    for (size_t i = first; i < end; i++)
        points[i] = ask_points(self, self->reports[i]);
    carrel_json_t *json = carrel_reply_json(self->request);
    carrel_json_open(json, "_embedded");
    carrel_json_open_array(json, "usagereports");
    for (size_t i = first; i < end; i++)
        write_report(self, self->reports[i], points[i]);
    carrel_json_close_array(json);
    carrel_json_close(json);
}

void reports_answer_all(carrel_request_t *request) {
    const char *slash = strrchr(carrel_request_parameter(request, "uri"), '/');
    subject_t subject;
    if (!find_subject(&subject, request, slash ? slash + 1 : ""))
        return;
    if (is_a(&subject, "site")) {
        subject.reports[0] = &top_items;
        subject.count = 1;
    }
    paging_t paging = {request->arena, request_url(request, "/api/statistics/usagereports/search/object"),
                       &request->parameters, page_parse(request->arena, &request->parameters), subject.count};
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    write_page(&subject, &paging);
    carrel_json_open(json, "_links");
    paging_write_list_links(&paging, json);
    carrel_json_close(json);
    paging_write_numbers(&paging, json);
    carrel_json_close(json);
}

void reports_refuse_list(carrel_request_t *request) {
    request_unserved(request, 405, "The reports cannot be listed; ask for an object's at search/object?uri=");
}
