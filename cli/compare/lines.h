// Reads the lines of a log or a list, however it is compressed or encoded, without holding a whole log.
#ifndef CLI_COMPARE_LINES_H
#define CLI_COMPARE_LINES_H

#include <stdbool.h>

// Returns false to stop the reading.
typedef bool line_taker_t(void *context, const char *line);

// Gives each line that is not empty, and no longer than 64 KiB. "-" is standard input. False after a logged
// error.
bool lines_read(const char *path, line_taker_t *take, void *context);

#endif
