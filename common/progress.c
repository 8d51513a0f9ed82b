// A progress bar on standard error.
#include "common/progress.h"

#include "common/clock.h"

#include <stdio.h>
#include <unistd.h>

enum { PAUSE_MS = 100 };

static const char full[] = "##############################";

static void draw(progress_t *self) {
    int width = (int)sizeof full - 1;
    double share = self->done < self->total ? (double)self->done / (double)self->total : 1;
    fprintf(stderr, "\r%s [%-*.*s] %3d%%", self->label, width, (int)(share * width), full,
            (int)(share * 100));
    self->drawn_ms = clock_ms();
}

progress_t progress_start(const char *label, int64_t total) {
    progress_t self = {.label = label, .total = total, .is_shown = total > 0 && isatty(STDERR_FILENO)};
    if (self.is_shown)
        draw(&self);
    return self;
}

void progress_advance(progress_t *self, int64_t steps) {
    self->done += steps;
    if (self->is_shown && (self->done >= self->total || clock_ms() - self->drawn_ms >= PAUSE_MS))
        draw(self);
}

void progress_end(progress_t *self) {
    if (self->is_shown)
        fputs("\r\033[K", stderr);
    self->is_shown = false;
}
