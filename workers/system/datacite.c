// Writes an item's metadata as a record of the DataCite Metadata Schema 4.
#include "system/datacite.h"

#include "common/memory.h"
#include "repository/metadata.h"
#include "runtime/request.h"
#include "system/work_types.h"

#include <fnmatch.h>
#include <libxml/tree.h>

// Each value of a field becomes one `element` inside `list`. The first row whose pattern fits counts.
typedef struct {
    const char *pattern, *list, *element;
    const char *attribute, *kind; // without a kind, the attribute holds the field's qualifier
    const char *inner;            // the element that holds the text, if that is not `element` itself
    bool has_language;
} rule_t;

static const rule_t rules[] = {
    {"dc.contributor.author", "creators", "creator", .inner = "creatorName"},
    {"dc.contributor.editor", "contributors", "contributor", "contributorType", "Editor", "contributorName"},
    {"dc.contributor.advisor", "contributors", "contributor", "contributorType", "RelatedPerson",
     "contributorName"},
    {"dc.contributor*", "contributors", "contributor", "contributorType", "Other", "contributorName"},
    {"dc.title.alternative", "titles", "title", "titleType", "AlternativeTitle", .has_language = true},
    {"dc.title.subtitle", "titles", "title", "titleType", "Subtitle", .has_language = true},
    {"dc.title.translated", "titles", "title", "titleType", "TranslatedTitle", .has_language = true},
    {"dc.title*", "titles", "title", .has_language = true},
    {"dc.subject*", "subjects", "subject", "subjectScheme", .has_language = true},
    {"dc.date.accessioned", "dates", "date", "dateType", "Accepted"},
    {"dc.date.available", "dates", "date", "dateType", "Available"},
    {"dc.date.copyright", "dates", "date", "dateType", "Copyrighted"},
    {"dc.date.created", "dates", "date", "dateType", "Created"},
    {"dc.date.issued", "dates", "date", "dateType", "Issued"},
    {"dc.date.submitted", "dates", "date", "dateType", "Submitted"},
    {"dc.date.updated", "dates", "date", "dateType", "Updated"},
    {"dc.identifier.*", "alternateIdentifiers", "alternateIdentifier", "alternateIdentifierType"},
    {"dc.format.extent", "sizes", "size"},
    {"dc.format*", "formats", "format"},
    {"dc.rights*", "rightsList", "rights"},
    {"dc.description.abstract", "descriptions", "description", "descriptionType", "Abstract",
     .has_language = true},
    {"dc.description.tableofcontents", "descriptions", "description", "descriptionType", "TableOfContents",
     .has_language = true},
    {"dc.description", "descriptions", "description", "descriptionType", "Other", .has_language = true},
};

typedef struct {
    arena_t *arena;
    xmlNode *root;
    map_t lists;
} record_t;

// XML cannot hold control characters or U+FFFE and U+FFFF, even escaped.
static const xmlChar *as_xml(arena_t *arena, const char *text) {
    xmlChar *copy = (xmlChar *)arena_copy_text(arena, text);
    for (xmlChar *at = copy; at && *at; at++) {
        if (*at < ' ' && !strchr("\t\n\r", *at))
            *at = ' ';
        else if (at[0] == 0xef && at[1] == 0xbf && at[2] >= 0xbe)
            at[2] = 0xbd;
    }
    return copy;
}

static xmlNode *add(record_t *self, xmlNode *parent, const char *name, const char *text) {
    return xmlNewTextChild(parent, NULL, (const xmlChar *)name, as_xml(self->arena, text));
}

static void set(record_t *self, xmlNode *node, const char *name, const char *value) {
    xmlSetProp(node, (const xmlChar *)name, as_xml(self->arena, value));
}

static xmlNode *list_named(record_t *self, const char *name) {
    if (!map_get(&self->lists, name))
        map_put(&self->lists, self->arena, name, add(self, self->root, name, NULL));
    return map_get(&self->lists, name);
}

// DSpace writes "en_US" where XML has "en-US".
static const char *language_tag(arena_t *arena, const char *language) {
    char *tag = arena_copy_text(arena, language);
    for (char *at = tag; (at = strchr(at, '_'));)
        *at = '-';
    return tag;
}

static void add_value(record_t *self, const rule_t *rule, const metadata_value_t *value) {
    const char *text = value->text;
    if (text_equal(rule->list, "dates"))
        text = arena_copy(self->arena, text, strcspn(text, "T"));
    xmlNode *node = add(self, list_named(self, rule->list), rule->element, rule->inner ? NULL : text);
    if (rule->inner)
        add(self, node, rule->inner, text);
    const char *qualifier = strchr(value->field->name + strlen("dc."), '.');
    if (rule->attribute && (rule->kind || qualifier))
        set(self, node, rule->attribute, rule->kind ? rule->kind : qualifier + 1);
    if (rule->has_language && !text_is_blank(value->language) && !text_equal(value->language, "*"))
        xmlNodeSetLang(node, as_xml(self->arena, language_tag(self->arena, value->language)));
}

static const rule_t *rule_for(const char *field) {
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (fnmatch(rules[i].pattern, field, 0) == 0)
            return &rules[i];
    return NULL;
}

static void add_doi(record_t *self, const carrel_object_t *item) {
    const char *uri;
    for (size_t i = 0; (uri = carrel_object_metadata(item, "dc.identifier.uri", i)); i++) {
        const char *doi = strstr(uri, "doi.org/10.");
        if (doi) {
            set(self, add(self, self->root, "identifier", doi + strlen("doi.org/")), "identifierType", "DOI");
            return;
        }
    }
}

static const char *year_of(arena_t *arena, const carrel_object_t *item) {
    static const char *const fields[] = {"dc.date.issued", "dc.date.available", "dc.date",
                                         "dc.date.accessioned"};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        const char *date = carrel_object_metadata(item, fields[i], 0);
        if (date && strspn(date, "0123456789") >= 4)
            return arena_copy(arena, date, 4);
    }
    return "0000";
}

// What the schema requires is filled with its own codes for an unknown value.
static void add_required(record_t *self, const carrel_settings_t *settings, const carrel_object_t *item) {
    if (!map_get(&self->lists, "creators"))
        add(self, add(self, list_named(self, "creators"), "creator", NULL), "creatorName", "(:unkn) unknown");
    if (!map_get(&self->lists, "titles"))
        add(self, list_named(self, "titles"), "title", "(:unas) unassigned");
    const char *publisher = carrel_object_metadata(item, "dc.publisher", 0);
    const char *site = carrel_settings_text(settings, "dspace.name", "(:unav)");
    add(self, self->root, "publisher",
        publisher ? publisher
                  : carrel_settings_text(settings, "crosswalk.dissemination.DataCite.publisher", site));
    add(self, self->root, "publicationYear", year_of(self->arena, item));
    const char *type = carrel_object_metadata(item, "dc.type", 0);
    set(self, add(self, self->root, "resourceType", type ? type : "Other"), "resourceTypeGeneral",
        work_types_datacite(type));
}

void datacite_write(carrel_request_t *request, const carrel_object_t *item, buffer_t *out) {
    xmlDoc *document = xmlNewDoc((const xmlChar *)"1.0");
    record_t record = {request->arena, xmlNewDocNode(document, NULL, (const xmlChar *)"resource", NULL)};
    xmlDocSetRootElement(document, record.root);
    xmlSetNs(record.root,
             xmlNewNs(record.root, (const xmlChar *)"http://datacite.org/schema/kernel-4", NULL));

    add_doi(&record, item);
    const metadata_values_t *values = &metadata_of(item)->values;
    for (size_t i = 0; i < values->count; i++) {
        const rule_t *rule = rule_for(values->at[i].field->name);
        if (rule && !text_is_blank(values->at[i].text))
            add_value(&record, rule, &values->at[i]);
    }
    add_required(&record, carrel_request_settings(request), item);
    const char *language = carrel_object_metadata(item, "dc.language.iso", 0);
    if (language)
        add(&record, record.root, "language", language_tag(record.arena, language));

    xmlChar *text = NULL;
    int size = 0;
    xmlDocDumpMemoryEnc(document, &text, &size, "UTF-8");
    buffer_add(out, text, (size_t)size);
    xmlFree(text);
    xmlFreeDoc(document);
}
