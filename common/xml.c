// Reads DSpace's XML files with libxml2.
#include "common/xml.h"

#include "common/buffer.h"
#include "common/text.h"

#include <errno.h>
#include <libxml/parser.h>

enum { LARGEST_FILE = 256 * 1024 * 1024 };

typedef struct {
    arena_t *arena;
    const char *name, *problem;
} reading_t;

static void release_document(void *document) {
    xmlFreeDoc(document);
}

// The first error is the cause; libxml2 goes on to report its consequences.
static void keep_first_error(void *context, xmlError *error) {
    reading_t *reading = context;
    if (!reading->problem && error->level == XML_ERR_FATAL && error->message)
        reading->problem = arena_format(reading->arena, "%s, line %d: %.*s", reading->name, error->line,
                                        (int)strcspn(error->message, "\n"), error->message);
}

xmlNode *xml_parse(arena_t *arena, const char *name, const char *bytes, size_t size, const char **problem) {
    reading_t reading = {.arena = arena, .name = name};
    xmlSetStructuredErrorFunc(&reading, keep_first_error);
    // Without XML_PARSE_NOENT and XML_PARSE_DTDLOAD, nothing outside the document is ever opened.
    xmlDoc *document = xmlReadMemory(bytes, (int)size, name, NULL, XML_PARSE_NONET | XML_PARSE_BIG_LINES);
    xmlSetStructuredErrorFunc(NULL, NULL);
    if (document)
        arena_on_free(arena, release_document, document);
    xmlNode *root = xmlDocGetRootElement(document);
    if (!root)
        *problem =
            reading.problem ? reading.problem : arena_format(arena, "%s, line 1: the file is empty", name);
    return root;
}

xmlNode *xml_read(arena_t *arena, const char *path, const char **problem) {
    buffer_t file = {0};
    xmlNode *root = NULL;
    if (buffer_read_file(&file, path, LARGEST_FILE))
        root = xml_parse(arena, path, buffer_text(&file), file.size, problem);
    else
        *problem = arena_format(arena, "%s: %s", path, strerror(errno));
    buffer_free(&file);
    return root;
}

bool xml_is(const xmlNode *node, const char *name) {
    return node && node->type == XML_ELEMENT_NODE && (!name || text_equal((const char *)node->name, name));
}

static xmlNode *first_from(xmlNode *node, const char *name) {
    while (node && !xml_is(node, name))
        node = node->next;
    return node;
}

xmlNode *xml_child(const xmlNode *parent, const char *name) {
    return parent ? first_from(parent->children, name) : NULL;
}

xmlNode *xml_next(const xmlNode *node, const char *name) {
    return node ? first_from(node->next, name) : NULL;
}

static char *moved_to(arena_t *arena, xmlChar *text) {
    char *copy = arena_copy_text(arena, (const char *)text);
    xmlFree(text);
    return copy;
}

char *xml_attribute(arena_t *arena, const xmlNode *node, const char *name) {
    return node ? moved_to(arena, xmlGetProp(node, (const xmlChar *)name)) : NULL;
}

char *xml_text(arena_t *arena, const xmlNode *node) {
    return node ? moved_to(arena, xmlNodeGetContent(node)) : NULL;
}
