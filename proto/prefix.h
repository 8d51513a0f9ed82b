// Matches the path prefixes that workers announce.
#ifndef PROTO_PREFIX_H
#define PROTO_PREFIX_H

#include <stddef.h>

// A prefix matches whole segments, and a segment "*" matches any. The score is 0 for no match, and otherwise
// higher for more segments, and then for fewer stars.
size_t prefix_score(const char *prefix, const char *path);

#endif
