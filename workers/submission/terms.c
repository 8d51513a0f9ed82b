// Reads, indexes and filters the terms of a vocabulary.
#include "submission/terms.h"

#include <stdlib.h>
#include <strings.h>
#include <utf8proc.h>

typedef struct {
    terms_t *terms;
    arena_t *arena;
    const xmlNode *unlabelled;
} reading_t;

static const char *note_of(arena_t *arena, const xmlNode *node) {
    XML_EACH (element, node, "hasNote") {
        const char *note = xml_text(arena, element);
        if (!text_is_blank(note))
            return note;
    }
    return NULL;
}

// NOLINTNEXTLINE(misc-no-recursion): libxml2 refuses documents that are more than 256 elements deep
static void read_node(reading_t *self, const xmlNode *node, uint32_t parent) {
    uint32_t number = (uint32_t)self->terms->all.count;
    const char *label = xml_attribute(self->arena, node, "label");
    const char *selectable = xml_attribute(self->arena, node, "selectable");
    if (!label && number > 0 && !self->unlabelled)
        self->unlabelled = node;
    *ARRAY_PUSH(self->arena, self->terms->all) =
        (term_t){.id = xml_attribute(self->arena, node, "id"),
                 .label = label ? label : "",
                 .note = note_of(self->arena, node),
                 .parent = parent,
                 .is_selectable = !selectable || strcasecmp(selectable, "true") == 0};
    XML_EACH (inner, node, NULL) {
        if (xml_is(inner, "node"))
            read_node(self, inner, number);
        XML_EACH (child, xml_is(inner, "isComposedBy") ? inner : NULL, "node")
            read_node(self, child, number);
    }
    self->terms->all.at[number].end = (uint32_t)self->terms->all.count;
}

bool terms_read_tree(terms_t *self, arena_t *arena, const char *path, const xmlNode *root,
                     const char **problem) {
    if (!xml_is(root, "node")) {
        *problem = arena_format(arena, "%s, line %ld: the outermost element must be <node>", path,
                                xmlGetLineNo(root));
        return false;
    }
    reading_t reading = {self, arena};
    read_node(&reading, root, 0);
    if (reading.unlabelled)
        *problem =
            arena_format(arena, "%s, line %ld: <node> has no label", path, xmlGetLineNo(reading.unlabelled));
    return !reading.unlabelled;
}

void terms_add_pair(terms_t *self, arena_t *arena, const char *displayed, const char *stored) {
    uint32_t number = (uint32_t)self->all.count;
    *ARRAY_PUSH(arena, self->all) = (term_t){
        .id = stored, .label = displayed, .parent = number, .end = number + 1, .is_selectable = true};
}

void terms_index(terms_t *self, arena_t *arena) {
    // Before the ids, so that the labels lie side by side for a filter to run through.
    for (size_t i = 0; i < self->all.count; i++)
        *ARRAY_PUSH(arena, self->folded) = terms_fold(arena, self->all.at[i].label);
    for (term_t *term = self->all.at; term && term < self->all.at + self->all.count; term++)
        if (term->id && !map_get(&self->by_id, term->id))
            map_put(&self->by_id, arena, term->id, term);
}

const term_t *terms_find(const terms_t *self, const char *id) {
    return id ? map_get(&self->by_id, id) : NULL;
}

static utf8proc_int32_t as_typed(utf8proc_int32_t character, void *unused) {
    (void)unused;
    if (character == U'‘' || character == U'’')
        return '\'';
    if (character == U'“' || character == U'”')
        return '"';
    return character == U'İ' ? 'i' : character; // Unicode would fold it to an i with a second dot
}

const char *terms_fold(arena_t *arena, const char *text) {
    utf8proc_uint8_t *folded = NULL;
    utf8proc_ssize_t size = utf8proc_map_custom(
        (const utf8proc_uint8_t *)text, 0, &folded,
        UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD, as_typed, NULL);
    const char *copy = size < 0 ? text : arena_copy(arena, folded, (size_t)size);
    free(folded);
    return copy;
}

static bool matches(const terms_t *self, size_t number, match_t match, const char *step) {
    if (match == MATCH_PART)
        return strstr(self->folded.at[number], step) != NULL;
    return text_equal(match == MATCH_ID ? self->all.at[number].id : self->all.at[number].label, step);
}

terms_found_t terms_search(const terms_t *self, arena_t *arena, const terms_query_t *query) {
    size_t last = query->steps.count - 1;
    const char **steps = ARENA_ARRAY(arena, const char *, last + 1);
    for (size_t i = 0; i <= last; i++)
        steps[i] = query->match == MATCH_PART ? terms_fold(arena, query->steps.at[i]) : query->steps.at[i];

    // The highest ancestor that matches a step leaves the most room for the rest, so one pass is enough.
    uint32_t *ends = ARENA_ARRAY(arena, uint32_t, last + 1); // of the ancestors that matched
    size_t step = 0;
    terms_found_t found = {0};
    for (size_t i = 0; i < self->all.count; i++) {
        while (step > 0 && ends[step - 1] <= i)
            step--;
        if (!matches(self, i, query->match, steps[step]))
            continue;
        if (step < last)
            ends[step++] = self->all.at[i].end;
        else if (found.total++ >= query->offset && found.page.count < query->limit)
            *ARRAY_PUSH(arena, found.page) = &self->all.at[i];
    }
    return found;
}
