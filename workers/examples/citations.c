// A worker type that gives items as citations: /api/citations/<item>/bibtex, /ris and /csl.
#include <carrel/view.h>
#include <carrel/worker.h>
#include <string.h>

// One fact of a citation: its DSpace field, and its name in each format.
static const struct {
    const char *field, *bibtex, *ris, *csl;
} facts[] = {
    {"dc.contributor.author", "author", "AU", "author"}, {"dc.title", "title", "TI", "title"},
    {"dc.date.issued", "year", "PY", "issued"},          {"dc.publisher", "publisher", "PB", "publisher"},
    {"dc.identifier.doi", "doi", "DO", "DOI"},           {"dc.identifier.uri", "url", "UR", "URL"},
};
enum { AUTHOR, TITLE, DATE, PUBLISHER, DOI, URL, FACT_COUNT };

// Every author, and the first value of any other fact.
static const char *value_of(const carrel_object_t *item, size_t fact, size_t index) {
    return fact == AUTHOR || index == 0 ? carrel_object_metadata(item, facts[fact].field, index) : NULL;
}

// A value stays on its line, and in BibTeX it stays text: no brace or backslash of its own reaches LaTeX.
static void write_value(carrel_request_t *request, size_t fact, const char *text, bool is_bibtex) {
    for (const char *at = text; *at && (fact != DATE || at < text + 4); at++) {
        if (is_bibtex && strchr("{}\\~^", *at))
            carrel_reply_text(request, fact >= DOI ? "%%%02X" : "{\\char%d}", *at);
        else
            carrel_reply_text(request, is_bibtex && fact < DOI && strchr("&%$#_", *at) ? "\\%c" : "%c",
                              (unsigned char)*at < ' ' ? ' ' : *at);
    }
}

static void write_lines(carrel_request_t *request, const carrel_object_t *item, bool is_bibtex) {
    carrel_reply_header(request, "Content-Type",
                        is_bibtex ? "application/x-bibtex;charset=UTF-8"
                                  : "application/x-research-info-systems;charset=UTF-8");
    carrel_reply_text(request, is_bibtex ? "@misc{%s,\n" : "TY  - GEN\r\nID  - %s\r\n",
                      carrel_object_id(item));
    for (size_t fact = 0; fact < FACT_COUNT; fact++) {
        for (size_t i = 0; value_of(item, fact, i); i++) {
            carrel_reply_text(request,
                              !is_bibtex ? "%s  - "
                              : i        ? " and "
                                         : "  %s = {",
                              is_bibtex ? facts[fact].bibtex : facts[fact].ris);
            write_value(request, fact, value_of(item, fact, i), is_bibtex);
            carrel_reply_text(request, !is_bibtex ? "\r\n" : value_of(item, fact, i + 1) ? "" : "},\n");
        }
    }
    carrel_reply_text(request, is_bibtex ? "}\n" : "ER  - \r\n");
}

static void write_csl(carrel_request_t *request, const carrel_object_t *item) {
    carrel_reply_header(request, "Content-Type", "application/vnd.citationstyles.csl+json");
    carrel_json_t *json = carrel_reply_json(request);
    carrel_json_open(json, NULL);
    carrel_json_text(json, "id", carrel_object_id(item));
    carrel_json_text(json, "type", "document");
    carrel_json_open_array(json, "author");
    for (size_t i = 0; value_of(item, AUTHOR, i); i++) {
        const char *name = value_of(item, AUTHOR, i);
        const char *comma = strstr(name, ", ");
        carrel_json_open(json, NULL);
        carrel_json_text(json, comma ? "given" : "literal", comma ? comma + 2 : name);
        if (comma)
            carrel_json_text(json, "family",
                             carrel_request_format(request, "%.*s", (int)(comma - name), name));
        carrel_json_close(json);
    }
    carrel_json_close_array(json);
    for (size_t fact = TITLE; fact < FACT_COUNT; fact++) {
        if (fact == DATE && value_of(item, fact, 0)) {
            carrel_json_open(json, facts[fact].csl);
            carrel_json_text(json, "raw", value_of(item, fact, 0));
            carrel_json_close(json);
        } else if (value_of(item, fact, 0)) {
            carrel_json_text(json, facts[fact].csl, value_of(item, fact, 0));
        }
    }
    carrel_json_close(json);
}

static void cite(carrel_request_t *request) {
    const char *format = carrel_request_segment(request, "format");
    const carrel_object_t *item = carrel_require(request, "item", carrel_request_segment(request, "id"));
    if (item && strcmp(format, "csl") == 0)
        write_csl(request, item);
    else if (item && (strcmp(format, "bibtex") == 0 || strcmp(format, "ris") == 0))
        write_lines(request, item, strcmp(format, "bibtex") == 0);
    else
        carrel_fail(request, 404, "The formats are bibtex, ris and csl");
}

// Declaring this gives /api/citations its paging, embeds, errors and permissions.
static const carrel_resource_t citation = {
    .name = "citation",
    .path = "citations",
    .id = CARREL_UUID,
    .sql = "select i.uuid as id, @value(i.uuid, dc.title) as title from item i where i.in_archive",
    .readable = "@may(READ, item, target.id)",
    .properties = (const carrel_property_t[]){{"id", CARREL_UUID}, {"title"}, {0}},
    .links = (const carrel_link_t[]){{"item", "item", .column = "id"}, {"bibtex"}, {"ris"}, {"csl"}, {0}},
    .list = &(const carrel_search_t){.sql = "select uuid as id from item where in_archive and discoverable"},
};

int main(int argc, char **argv) {
    const carrel_route_t routes[] = {
        {.path = "/api/citations/:id/:format", .handle = cite, .produces = "*/*"}, {0}};
    const carrel_resource_t *resources[] = {&citation, NULL};
    return carrel_worker_main(
        &(carrel_worker_type_t){CARREL_INTERFACE_VERSION, "citations", resources, routes}, argc, argv);
}
