// Checks the site's database before a process starts to serve it.
#ifndef PROGRAM_ARRIVAL_H
#define PROGRAM_ARRIVAL_H

#include <carrel/settings.h>

// Waits for as long as PostgreSQL is down or full. False when the process should end with `status`: after
// SIGINT or SIGTERM, or one logged line on a wrong database or schema.
bool arrival_await_site(const carrel_settings_t *settings, int *status);

#endif
