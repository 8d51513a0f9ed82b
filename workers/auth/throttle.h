// Slows the guessing of passwords, across all workers of a host and without making one wait.
#ifndef AUTH_THROTTLE_H
#define AUTH_THROTTLE_H

#include <carrel/request.h>

// Counts an attempt as failed before it is made, so that parallel ones count too. If the client has had too
// many, fails the request with 429 and returns false.
bool throttle_attempt(carrel_request_t *request, const char *user);
// The attempt succeeded.
void throttle_forgive(carrel_request_t *request, const char *user);

#endif
