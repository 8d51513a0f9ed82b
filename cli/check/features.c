// Names the settings of a DSpace site that Carrel does not follow, so that its answers differ.
#include "cli/check/check.h"

#include "common/memory.h"
#include "proto/prefix.h"

#define DOWNLOADS "/api/core/bitstreams/*/content"

// A setting that matters when it has a value other than `stock`.
typedef struct {
    const char *key, *stock, *effect;
    const char *path; // whose answers the Java backend would give rightly, if one path covers them
} departure_t;

// These differ even beside the Java backend, since Carrel answers the reads that they change.
static const departure_t departures[] = {
    {"citation-page.enable_globally", "false", "Carrel sends PDF files without a cover page", DOWNLOADS},
    {"citation-page.enabled_collections", "", "Carrel sends PDF files without a cover page", DOWNLOADS},
    {"citation-page.enabled_communities", "", "Carrel sends PDF files without a cover page", DOWNLOADS},
    {"plugin.single.org.dspace.access.status.AccessStatusHelper",
     "org.dspace.access.status.DefaultAccessStatusHelper",
     "Carrel works out access statuses, also embedded ones, as the stock plug-in does", "/api"},
    {"browseDAO.class", "org.dspace.browse.SolrBrowseDAO", "Carrel browses as the stock class does",
     "/api/discover/browses"},
    {"spring.data.rest.default-page-size", "20", "Carrel's pages hold 20 entries unless a size is asked for"},
    {"spring.data.rest.max-page-size", "1000", "Carrel's pages hold at most 1000 entries"},
    {"signposting.path", "signposting", "Carrel writes and serves the stock path only"},
    {"plugin.classpath", "", "Carrel runs no Java plug-in, so what these add to answers is missing"},
};

// These are answered by the Java backend if there is one.
static const departure_t services[] = {
    {"oai.enabled", "false", "OAI-PMH"},
    {"sword-server.enabled", "false", "SWORD"},
    {"swordv2-server.enabled", "false", "SWORD 2"},
    {"rdf.enabled", "false", "RDF"},
    {"iiif.enabled", "false", "IIIF"},
    {"ldn.enabled", "false", "COAR Notify"},
    {"qaevents.enabled", "false", "quality assurance"},
    {"websvc.opensearch.enable", "false", "OpenSearch, with the UI's RSS buttons"},
    {"contentreport.enable", "false", "content reports"},
    {"duplicate.enable", "false", "the detection of duplicates"},
    {"researcher-profile.entity-type", "", "researcher profiles"},
    {"request.item.type", "", "\"request a copy\""},
    {"feedback.recipient", "", "the feedback form"},
    {"user.registration", "false", "registration by mail"},
    {"matomo.enabled", "false", "the reporting of downloads to Matomo"},
    {"google.analytics.key", "", "the reporting of downloads to Google Analytics"},
    {"irus.statistics.tracker.enabled", "false", "the reporting of downloads to IRUS"},
    {"signposting.describedby.crosswalk-name", "DataCite", "signposting with that crosswalk"},
    {"assetstore.index.primary", "0", "the storing of new files outside the local store"},
};

static const char *const stock_consumers[] = {"versioning", "discovery",        "eperson", "qaeventsdelete",
                                              "ldnmessage", "submissionconfig", NULL};

// NULL if the setting is not set, or is as in a stock DSpace.
static const char *departing_value(const check_t *self, const departure_t *row) {
    const char *value = carrel_settings_text(self->settings, row->key, NULL);
    bool is_on = true;
    if (text_is_blank(value) || text_equal(value, row->stock) ||
        (text_equal(row->stock, "false") && text_to_boolean(value, &is_on) && !is_on))
        return NULL;
    return value;
}

static bool goes_upstream(const check_t *self, const char *path) {
    const char *const *prefixes = carrel_settings_list(self->settings, "carrel.upstream.paths");
    for (; self->has_upstream && path && *prefixes; prefixes++)
        if (**prefixes && prefix_score(*prefixes, path))
            return true;
    return false;
}

static void check_departures(check_t *self) {
    for (size_t i = 0; i < COUNT_OF(departures); i++) {
        const departure_t *row = &departures[i];
        const char *value = departing_value(self, row);
        if (!value || goes_upstream(self, row->path))
            continue;
        const char *remedy =
            row->path ? arena_format(self->arena,
                                     "; to leave that to the Java backend, add %s to carrel.upstream.paths",
                                     row->path)
                      : "";
        check_report(self, FINDING_DIFFERENCE, "%s is %s, but %s%s", row->key, value, row->effect, remedy);
    }
}

static void check_services(check_t *self) {
    for (size_t i = 0; i < COUNT_OF(services); i++) {
        const char *value = departing_value(self, &services[i]);
        if (value)
            check_report(self, FINDING_DIFFERENCE,
                         "%s is %s, but Carrel alone lacks %s; serve with --upstream, or turn it off",
                         services[i].key, value, services[i].effect);
    }
    static const char key[] = "event.dispatcher.default.consumers";
    for (const char *const *name = carrel_settings_list(self->settings, key); *name; name++)
        if (**name && !text_in(stock_consumers, *name))
            check_report(
                self, FINDING_DIFFERENCE,
                "%s lists %s, which does not hear of changes that Carrel makes; serve with --upstream", key,
                *name);
}

// The groups that DSpace's own methods give are in the token, so Carrel honours them too.
static void check_login_methods(check_t *self) {
    static const char *const own[] = {"PasswordAuthentication", "IPAuthentication", NULL};
    static const char *const stock[] = {"LDAPAuthentication",  "ShibAuthentication", "OidcAuthentication",
                                        "OrcidAuthentication", "SamlAuthentication", NULL};
    const char *const *classes =
        carrel_settings_list(self->settings, "plugin.sequence.org.dspace.authenticate.AuthenticationMethod");
    for (; *classes; classes++) {
        const char *name = text_after(*classes, "org.dspace.authenticate.");
        if (!**classes || (name && text_in(own, name)))
            continue;
        if (!self->has_upstream)
            check_report(self, FINDING_DIFFERENCE,
                         "nobody can log in by %s on Carrel alone; serve with --upstream", *classes);
        else if (!name || !text_in(stock, name))
            check_report(
                self, FINDING_DIFFERENCE,
                "the login method %s is not DSpace's own; Carrel honours the groups that it puts in a "
                "token, but not those that it gives to each request",
                *classes);
    }
}

static void check_second_url(check_t *self) {
    const char *url = carrel_settings_text(self->settings, "dspace.server.ssr.url", NULL);
    const char *rest = url ? text_after(url, settings_server_url(self->settings)) : "";
    if (!rest || rest[strspn(rest, "/")])
        check_report(
            self, FINDING_DIFFERENCE,
            "dspace.server.ssr.url is %s, but Carrel's links always start with dspace.server.url; make "
            "sure that the UI's server can reach %s",
            url, settings_server_url(self->settings));
}

static void check_idle_paths(check_t *self) {
    if (carrel_settings_text(self->settings, "carrel.upstream.paths", NULL) && !self->has_upstream)
        check_report(self, FINDING_NOTE,
                     "carrel.upstream.paths has no effect without carrel.upstream or --upstream");
}

void check_features(check_t *self) {
    check_departures(self);
    check_login_methods(self);
    check_second_url(self);
    check_idle_paths(self);
    if (!self->has_upstream)
        check_services(self);
}
