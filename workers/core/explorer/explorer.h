// The handlers of the explorer's page and of the OpenAPI document.
#ifndef CORE_EXPLORER_EXPLORER_H
#define CORE_EXPLORER_EXPLORER_H

#include <carrel/request.h>

void explorer_answer_page(carrel_request_t *request);
void explorer_answer_openapi(carrel_request_t *request);

#endif
