// Parses a Range header, as RFC 9110 section 14 has it.
#include "broker/range.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// A number too large to hold reads as the largest, which is past the end of any file.
static bool read_number(const char **text, uint64_t *number) {
    if (!isdigit((unsigned char)**text))
        return false;
    *number = strtoull(*text, (char **)text, 10);
    return true;
}

range_t range_parse(const char *header, uint64_t file_size) {
    const range_t whole = {RANGE_WHOLE, 0, file_size};
    if (!header || strncasecmp(header, "bytes=", strlen("bytes=")) != 0)
        return whole;
    const char *at = header + strlen("bytes=");
    at += strspn(at, " \t");
    uint64_t first = 0;
    uint64_t last = UINT64_MAX;
    bool has_first = read_number(&at, &first);
    if (*at++ != '-')
        return whole;
    bool has_last = read_number(&at, &last);
    if (at[strspn(at, " \t")] || (!has_first && !has_last) || (has_first && last < first))
        return whole;
    if (!has_first) { // the last bytes of the file
        first = last < file_size ? file_size - last : 0;
        last = UINT64_MAX;
    }
    if (first >= file_size)
        return (range_t){RANGE_UNSATISFIABLE, 0, 0};
    return (range_t){RANGE_PART, first, (last < file_size ? last + 1 : file_size) - first};
}
