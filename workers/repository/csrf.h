// DSpace's guard against forged requests: a cookie that the client must repeat in a header.
#ifndef REPOSITORY_CSRF_H
#define REPOSITORY_CSRF_H

#include <carrel/request.h>

// Fails a request that may change something, unless its cookie and its header agree.
void csrf_check(carrel_request_t *request);

// The token in the request's cookie, or NULL.
const char *csrf_current(carrel_request_t *request);
// Sends a token as the cookie and as a header, also with an error. NULL makes a new one.
void csrf_send(carrel_request_t *request, const char *token);

#endif
