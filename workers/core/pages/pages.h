// The routes that give one part of a page each, for any node.
#ifndef CORE_PAGES_PAGES_H
#define CORE_PAGES_PAGES_H

#include "repository/nodes.h"

void pages_dso(carrel_request_t *request);
void pages_metadata(carrel_request_t *request);
void pages_config(carrel_request_t *request);
void pages_ancestors(carrel_request_t *request);
void pages_descendants(carrel_request_t *request);
void pages_bitstreams(carrel_request_t *request);

#endif
