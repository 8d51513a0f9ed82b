// The routes of FAIR Signposting: typed links in three forms, and an item's description.
#include "hal/objects.h"
#include "runtime/request.h"
#include "system/datacite.h"
#include "system/signposts.h"
#include "system/system.h"

static bool is_enabled(carrel_request_t *request) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    if (carrel_settings_boolean(settings, "signposting.enabled", true) &&
        text_equal(carrel_settings_text(settings, "signposting.path", "signposting"), "signposting"))
        return true;
    return request_unserved(request, 404,
                            "Signposting is off, or at another path (signposting.enabled, signposting.path)");
}

// As in DSpace, an item that searches do not list has no signposts for anyone.
static bool require_listed(carrel_request_t *request, const carrel_object_t *item) {
    return object_require(request, item, CARREL_READABLE) &&
           (text_equal(carrel_object_column(item, "discoverable"), "t") || carrel_deny(request));
}

static const carrel_object_t *requested_item(carrel_request_t *request) {
    if (!is_enabled(request))
        return NULL;
    const carrel_object_t *item = objects_get(request, "item", carrel_request_segment(request, "uuid"));
    return require_listed(request, item) ? item : NULL;
}

static void write_link(carrel_json_t *json, const signpost_t *link, bool is_whole) {
    carrel_json_open(json, NULL);
    carrel_json_text(json, "href", link->href);
    if (is_whole)
        carrel_json_text(json, "rel", link->rel);
    if (!text_is_blank(link->type))
        carrel_json_text(json, "type", link->type);
    if (is_whole && link->profile)
        carrel_json_text(json, "profile", link->profile);
    carrel_json_close(json);
}

void signposting_answer_links(carrel_request_t *request) {
    if (!is_enabled(request))
        return;
    const char *uuid = carrel_request_segment(request, "uuid");
    const carrel_object_t *item = objects_get(request, "item", uuid);
    linkset_t set = {0};
    if (item->access == CARREL_ABSENT) {
        const carrel_object_t *bitstream = carrel_require(request, "bitstream", uuid);
        if (bitstream)
            set = signposts_of_file(request, bitstream);
    } else if (require_listed(request, item)) {
        set = signposts_of_item(request, item);
    }
    carrel_json_t *json = carrel_reply_json(request);
    carrel_reply_header(request, "Content-Type", "application/json;charset=UTF-8");
    carrel_json_open_array(json, NULL);
    for (size_t i = 0; i < set.links.count; i++)
        write_link(json, &set.links.at[i], true);
    carrel_json_close_array(json);
}

static void write_linkset(carrel_json_t *json, const linkset_t *set) {
    carrel_json_open(json, NULL);
    for (size_t i = 0; i < set->links.count;) {
        const char *rel = set->links.at[i].rel;
        carrel_json_open_array(json, rel);
        for (; i < set->links.count && text_equal(set->links.at[i].rel, rel); i++)
            write_link(json, &set->links.at[i], false);
        carrel_json_close_array(json);
    }
    carrel_json_text(json, "anchor", set->anchor);
    carrel_json_close(json);
}

void signposting_answer_linkset_json(carrel_request_t *request) {
    const carrel_object_t *item = requested_item(request);
    if (!item)
        return;
    linksets_t sets = signposts_all(request, item);
    carrel_json_t *json = carrel_reply_json(request);
    carrel_reply_header(request, "Content-Type", "application/linkset+json;charset=UTF-8");
    carrel_json_open(json, NULL);
    carrel_json_open_array(json, "linkset");
    for (size_t i = 0; i < sets.count; i++)
        write_linkset(json, &sets.at[i]);
    carrel_json_close_array(json);
    carrel_json_close(json);
}

// A URL from metadata, or a format's media type, must not end its own brackets or quotes. RFC 9264 also
// allows only ASCII.
static void add_escaped(buffer_t *out, const char *text) {
    url_add_printable(out, text, strlen(text), " <>\"\\");
}

static void add_attribute(buffer_t *out, const char *name, const char *value) {
    if (text_is_blank(value))
        return;
    buffer_format(out, "; %s=\"", name);
    add_escaped(out, value);
    buffer_add_text(out, "\" ");
}

void signposting_answer_linkset(carrel_request_t *request) {
    const carrel_object_t *item = requested_item(request);
    if (!item)
        return;
    linksets_t sets = signposts_all(request, item);
    buffer_t *out = carrel_reply_json(request)->out;
    carrel_reply_header(request, "Content-Type", "application/linkset;charset=UTF-8");
    for (size_t set = 0; set < sets.count; set++) {
        for (size_t i = 0; i < sets.at[set].links.count; i++) {
            const signpost_t *link = &sets.at[set].links.at[i];
            buffer_add_text(out, out->size ? ", <" : "<");
            add_escaped(out, link->href);
            buffer_add_text(out, "> ");
            add_attribute(out, "rel", link->rel);
            add_attribute(out, "type", link->type);
            add_attribute(out, "anchor", sets.at[set].anchor);
            add_attribute(out, "profile", link->profile);
        }
    }
}

// The Java backend applies the site's own stylesheet, so it answers if it is there.
void signposting_answer_description(carrel_request_t *request) {
    const carrel_settings_t *settings = carrel_request_settings(request);
    const carrel_object_t *item = system_leave_to_upstream(request) ? NULL : requested_item(request);
    if (!item)
        return;
    const char *crosswalk =
        carrel_settings_text(settings, "signposting.describedby.crosswalk-name", "DataCite");
    if (!text_equal(crosswalk, "DataCite")) {
        carrel_fail(request, 404,
                    "Carrel describes items only as DataCite (signposting.describedby.crosswalk-name)");
        return;
    }
    carrel_reply_header(
        request, "Content-Type",
        arena_format(request->arena, "%s;charset=UTF-8", signposts_description_type(settings)));
    datacite_write(request, item, carrel_reply_json(request)->out);
}
