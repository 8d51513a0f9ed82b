// Reads submission-forms.xml and item-submission.xml.
#include "repository/forms.h"

#include "common/memory.h"
#include "common/settings.h"

#include <errno.h>
#include <unistd.h>

typedef struct {
    forms_t *forms;
    arena_t *arena;
    arena_t *scratch;
} reading_t;

// NULL for what is missing or blank.
static const char *trimmed(const reading_t *self, const char *text) {
    return text_is_blank(text) ? NULL : text_trim(self->arena, text, strlen(text));
}

static const char *attribute(const reading_t *self, const xmlNode *node, const char *name) {
    return trimmed(self, xml_attribute(self->scratch, node, name));
}

static const char *child_text(const reading_t *self, const xmlNode *node, const char *name) {
    return trimmed(self, xml_text(self->scratch, xml_child(node, name)));
}

static void complain(const reading_t *self, const xmlNode *node, const char *cause) {
    // libxml2 keeps a document's name as a URL.
    const char *url = (const char *)node->doc->URL;
    const char *path = url ? url_decode(self->scratch, url, strlen(url), false) : NULL;
    *ARRAY_PUSH(self->arena, self->forms->problems) =
        arena_format(self->arena, "%s, line %ld: %s", path ? path : "the forms", xmlGetLineNo(node), cause);
}

static const xmlNode *checked(const reading_t *self, const xmlNode *root, const char *name) {
    if (!root || xml_is(root, name))
        return root;
    complain(self, root, arena_format(self->scratch, "the outermost element must be <%s>", name));
    return NULL;
}

static void read_value_pairs(const reading_t *self, const xmlNode *list) {
    value_pairs_t read = {.name = attribute(self, list, "value-pairs-name")};
    XML_EACH (pair, list, "pair") {
        const char *stored = child_text(self, pair, "stored-value");
        const char *displayed = child_text(self, pair, "displayed-value");
        pairs_add(&read.pairs, self->arena, displayed ? displayed : "", stored ? stored : "");
    }
    if (read.name)
        *ARRAY_PUSH(self->arena, self->forms->value_pairs) = read;
    else
        complain(self, list, "<value-pairs> has no value-pairs-name");
}

// The pairs of a qualdrop_value are the field's qualifiers, not its values.
static const char *vocabulary_of(const reading_t *self, const xmlNode *field) {
    const char *type = child_text(self, field, "input-type");
    if (text_equal(type, "dropdown") || text_equal(type, "list"))
        return attribute(self, xml_child(field, "input-type"), "value-pairs-name");
    return child_text(self, field, "vocabulary");
}

static void read_field(const reading_t *self, const char *process, const xmlNode *outer) {
    const xmlNode *linked = xml_child(outer, "linked-metadata-field");
    const xmlNode *field = linked ? linked : outer;
    const char *vocabulary = vocabulary_of(self, field);
    vocabulary = vocabulary ? vocabulary : vocabulary_of(self, outer);
    if (!vocabulary)
        return;
    const char *schema = child_text(self, field, "dc-schema");
    const char *element = child_text(self, field, "dc-element");
    const char *qualifier = child_text(self, field, "dc-qualifier");
    if (!element) {
        complain(self, field, "a field with a vocabulary has no <dc-element>");
        return;
    }
    const char *name = arena_format(self->arena, "%s.%s%s%s", schema ? schema : "dc", element,
                                    qualifier ? "." : "", qualifier ? qualifier : "");
    *ARRAY_PUSH(self->arena, self->forms->uses) = (form_use_t){process, name, vocabulary};
}

static map_t index_by(const reading_t *self, const xmlNode *parent, const char *element, const char *key) {
    map_t index = {0};
    XML_EACH (node, parent, element) {
        const char *name = attribute(self, node, key);
        if (name)
            map_put(&index, self->scratch, name, node);
    }
    return index;
}

static void read_form(const reading_t *self, const char *process, const xmlNode *form) {
    XML_EACH (row, form, "row") {
        XML_EACH (field, row, NULL)
            read_field(self, process, field);
    }
}

// A step of the type submission-form shows the form that has the step's id as its name.
static void read_processes(const reading_t *self, const xmlNode *submission, const xmlNode *input_forms) {
    map_t forms = index_by(self, xml_child(input_forms, "form-definitions"), "form", "name");
    map_t steps = index_by(self, xml_child(submission, "step-definitions"), "step-definition", "id");
    XML_EACH (process, xml_child(submission, "submission-definitions"), "submission-process") {
        const char *name = attribute(self, process, "name");
        if (!name)
            complain(self, process, "<submission-process> has no name");
        XML_EACH (step, name ? process : NULL, "step") {
            const char *id = attribute(self, step, "id");
            if (!id || !text_equal(child_text(self, map_get(&steps, id), "type"), "submission-form"))
                continue;
            if (input_forms && !map_get(&forms, id))
                complain(self, step,
                         arena_format(self->scratch, "submission-forms.xml has no form \"%s\"", id));
            read_form(self, name, map_get(&forms, id));
        }
    }
}

static void read_name_map(const reading_t *self, const xmlNode *entry) {
    char *process = (char *)attribute(self, entry, "submission-name");
    const char *collection = attribute(self, entry, "collection-handle");
    const char *community = attribute(self, entry, "community-handle");
    const char *entity_type = attribute(self, entry, "collection-entity-type");
    if (process && collection)
        map_put(&self->forms->by_collection, self->arena, collection, process);
    else if (process && community)
        map_put(&self->forms->by_community, self->arena, community, process);
    else if (process && entity_type)
        map_put(&self->forms->by_entity_type, self->arena, entity_type, process);
    else
        complain(self, entry, "<name-map> needs a submission-name, and a handle or an entity type");
}

forms_t *forms_from(arena_t *arena, const xmlNode *input_forms, const xmlNode *submission) {
    reading_t self = {ARENA_NEW(arena, forms_t), arena, arena_new()};
    input_forms = checked(&self, input_forms, "input-forms");
    submission = checked(&self, submission, "item-submission");
    XML_EACH (list, xml_child(input_forms, "form-value-pairs"), "value-pairs")
        read_value_pairs(&self, list);
    XML_EACH (entry, xml_child(submission, "submission-map"), "name-map")
        read_name_map(&self, entry);
    read_processes(&self, submission, input_forms);
    arena_destroy(self.scratch);
    return self.forms;
}

static const xmlNode *read_file(arena_t *arena, const carrel_settings_t *settings, const char *name,
                                const char **problem) {
    const char *path = settings_config_path(settings, arena, name);
    return access(path, F_OK) != 0 && errno == ENOENT ? NULL : xml_read(arena, path, problem);
}

const forms_t *forms_read(arena_t *arena, const carrel_settings_t *settings) {
    arena_t *documents = arena_new(); // far larger than what is kept of them
    const char *problems[2] = {0};
    forms_t *self = forms_from(arena, read_file(documents, settings, "submission-forms.xml", &problems[0]),
                               read_file(documents, settings, "item-submission.xml", &problems[1]));
    for (size_t i = 0; i < COUNT_OF(problems); i++)
        if (problems[i])
            *ARRAY_PUSH(arena, self->problems) = arena_copy_text(arena, problems[i]);
    arena_destroy(documents);
    return self;
}

const char *forms_process(const forms_t *self, const char *handle, const char *entity_type,
                          const texts_t *communities) {
    const char *process = handle ? map_get(&self->by_collection, handle) : NULL;
    if (!process && entity_type)
        process = map_get(&self->by_entity_type, entity_type);
    for (size_t i = 0; !process && i < communities->count; i++)
        process = map_get(&self->by_community, communities->at[i]);
    return process ? process : map_get(&self->by_collection, "default");
}

const char *forms_vocabulary(const forms_t *self, const char *process, const char *field) {
    for (size_t i = 0; i < self->uses.count; i++)
        if (text_equal(self->uses.at[i].process, process) && text_equal(self->uses.at[i].field, field))
            return self->uses.at[i].vocabulary;
    return NULL;
}
