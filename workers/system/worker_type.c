// The worker type "system": alerts, health, signposting and usage statistics.
#include "system/system.h"
#include "system/tally.h"

static const carrel_resource_t *const resources[] = {&alert_resource, NULL};

static const carrel_parameter_t by_uri[] = {{"uri", CARREL_TEXT, .required = true}, {0}};

static const carrel_route_t routes[] = {
    {"POST", "/api/system/systemwidealerts", alert_create, "Creates the site's one alert", .writes = true},
    {"PUT", "/api/system/systemwidealerts/:id", alert_replace, "Changes, shows or hides the alert",
     .writes = true},

    {"GET", "/actuator", health_answer_index, "Links to the server's health", .produces = "application/json",
     .root_rel = "actuator"},
    {"GET", "/actuator/health", health_answer_status, "Whether the database answers",
     .produces = "application/json", .uncached = true},
    {"GET", "/actuator/info", health_answer_info, "The site's name and Carrel's version",
     .produces = "application/json"},

    {"GET", "/api/statistics", events_index, "Links to where events are reported", .root_rel = "statistics"},
    {"POST", "/api/statistics/viewevents", events_post_view, "Counts a view or a download"},
    {"POST", "/api/statistics/searchevents", events_post_search, "Accepts the report of a search"},
    {"GET", "/api/statistics/usagereports", reports_refuse_list, "Usage reports, which cannot be listed",
     .root_rel = "usagereports"},
    {"GET", "/api/statistics/usagereports/:id", reports_answer_one, "One usage report, named UUID_REPORT",
     .uncached = true},
    {"GET", "/api/statistics/usagereports/search/object", reports_answer_all,
     "All usage reports of an object", by_uri, .uncached = true},

    {"GET", "/signposting/links/:uuid", signposting_answer_links,
     "The typed links of an item's or a file's page", .produces = "application/json"},
    {"GET", "/signposting/linksets/:uuid", signposting_answer_linkset,
     "All typed links of an item and its files", .produces = "application/linkset"},
    {"GET", "/signposting/linksets/:uuid/json", signposting_answer_linkset_json,
     "All typed links of an item and its files, as JSON", .produces = "application/linkset+json"},
    {"GET", "/signposting/describedby/:uuid", signposting_answer_description, "An item's DataCite record",
     .produces = "application/vnd.datacite.datacite+xml"},
    {0},
};

const carrel_worker_type_t system_worker_type = {CARREL_INTERFACE_VERSION, "system", resources, routes,
                                                 .tick = tally_write};
