// Matches the path prefixes that workers announce.
#include "proto/prefix.h"

#include <string.h>

enum { SEGMENT_SCORE = 1024 };

size_t prefix_score(const char *prefix, const char *path) {
    size_t score = 1;
    while (prefix[0] == '/' && prefix[1]) {
        if (*path++ != '/')
            return 0;
        if (*++prefix == '*') {
            if (!*path || *path == '/')
                return 0;
            prefix++;
            path += strcspn(path, "/");
            score--;
        }
        for (; *prefix && *prefix != '/'; prefix++, path++)
            if (*prefix != *path)
                return 0;
        if (*path && *path != '/')
            return 0;
        score += SEGMENT_SCORE;
    }
    return *prefix == '/' || (!*prefix && score > 1) ? score : 0;
}
