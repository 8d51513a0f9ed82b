// Conditional requests: compares what the client has with the reply's ETag and Last-Modified.
#ifndef BROKER_CONDITIONS_H
#define BROKER_CONDITIONS_H

#include "broker/exchange.h"

// 304 or 412 if a condition of this read says so, and otherwise 0.
int conditions_status(const exchange_t *exchange);
// Whether a Range header still applies, given If-Range.
bool conditions_allow_range(const exchange_t *exchange);

#endif
