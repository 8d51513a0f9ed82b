// A progress bar on standard error, drawn only if that is a terminal.
#ifndef COMMON_PROGRESS_H
#define COMMON_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *label;
    int64_t total, done, drawn_ms;
    bool is_shown;
} progress_t;

progress_t progress_start(const char *label, int64_t total);
void progress_advance(progress_t *self, int64_t steps);
// Takes the bar away, so that the next line starts clean.
void progress_end(progress_t *self);

#endif
