// Checks what a broker reads when it starts.
#include "cli/check/check.h"

#include "broker/forwarding.h"
#include "proto/keys.h"

static void start_as_broker(check_t *self, const void *context) {
    (void)context;
    forwarding_check(self->settings);
    const char *folder = settings_own_text(self->settings, "carrel.keys");
    if (*folder)
        keys_load(&(keys_t){0}, folder);
}

void check_broker(check_t *self) {
    check_overhear(self, FINDING_PROBLEM, start_as_broker, NULL);
}
