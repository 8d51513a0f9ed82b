// Reads DSpace's XML files with libxml2, with external entities and the network off.
#ifndef COMMON_XML_H
#define COMMON_XML_H

#include "common/arena.h"

#include <libxml/tree.h>

// The root element of a document that is freed with the arena. On failure NULL, and `problem` names the file,
// the line and the cause.
xmlNode *xml_read(arena_t *arena, const char *path, const char **problem);
xmlNode *xml_parse(arena_t *arena, const char *name, const char *bytes, size_t size, const char **problem);

// Elements are matched by their local name; a NULL name matches any. All take a NULL node.
bool xml_is(const xmlNode *node, const char *name);
xmlNode *xml_child(const xmlNode *parent, const char *name);
xmlNode *xml_next(const xmlNode *node, const char *name);
#define XML_EACH(node, parent, name)                                                                         \
    for (xmlNode *node = xml_child(parent, name); (node); (node) = xml_next(node, name))

// Copies in the arena; NULL for a missing attribute or node. Neither is trimmed.
char *xml_attribute(arena_t *arena, const xmlNode *node, const char *name);
char *xml_text(arena_t *arena, const xmlNode *node);

#endif
