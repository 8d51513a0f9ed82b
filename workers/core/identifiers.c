// An item's persistent identifiers.
#include "common/memory.h"
#include "common/text.h"
#include "core/core.h"

static const char *const doi_statuses[] = {
    "UNKNOWN",       "TO_BE_REGISTERED", "TO_BE_RESERVED",    "IS_REGISTERED",
    "IS_RESERVED",   "UPDATE_RESERVED",  "UPDATE_REGISTERED", "UPDATE_BEFORE_REGISTRATION",
    "TO_BE_DELETED", "DELETED",          "PENDING",           "MINTED",
};

static void write_one(carrel_json_t *json, const char *url, const char *type, const char *status) {
    carrel_json_open(json, NULL);
    carrel_json_text(json, "id", url);
    carrel_json_text(json, "value", url);
    carrel_json_text(json, "identifierType", type);
    carrel_json_text(json, "identifierStatus", status);
    carrel_json_text(json, "type", "identifier");
    carrel_json_close(json);
}

static void write_identifiers(carrel_request_t *request, const carrel_object_t *item, carrel_json_t *json) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    const char *doi = carrel_object_column(item, "_doi");
    const char *handle = carrel_object_column(item, "_handle");
    int64_t status = 0;
    text_to_integer(carrel_object_column(item, "_doi_status"), &status);
    carrel_json_open_array(json, "identifiers");
    if (doi)
        write_one(json,
                  carrel_request_format(
                      request, "%s/%s",
                      carrel_settings_text(settings, "identifier.doi.resolver", "https://doi.org"), doi),
                  "doi", doi_statuses[status > 0 && status < (int64_t)COUNT_OF(doi_statuses) ? status : 0]);
    if (handle)
        write_one(json,
                  carrel_request_format(
                      request, "%s%s",
                      carrel_settings_text(settings, "handle.canonical.prefix", "https://hdl.handle.net/"),
                      handle),
                  "handle", NULL);
    carrel_json_close_array(json);
    carrel_json_text(json, "id", NULL);
}

const carrel_resource_t identifiers_resource = {
    .name = "identifiers",
    .summary = "An item's handle and DOI",
    .id = CARREL_UUID,
    .sql =
        "select i.uuid as id, @handle(i.uuid) as _handle, d.doi as _doi, d.status as _doi_status from item i "
        "left join lateral (select * from doi where dspace_object = i.uuid and coalesce(status, 0) not in (8, 9)"
        "                   order by doi_id + 0 limit 1) d on true",
    .readable = "@may(READ, item, target.id)",
    .plainly_readable = "@plainly_reads(target.id)",
    .write = write_identifiers,
    .properties = (const carrel_property_t[]){{"identifiers", CARREL_ARRAY}, {0}},
};
