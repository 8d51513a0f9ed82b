// Conditional requests: compares what the client has with the reply's ETag and Last-Modified.
#ifndef BROKER_CONDITIONS_H
#define BROKER_CONDITIONS_H

#include "broker/exchange.h"

// Makes the reply 304 or 412, and returns true, if a condition of this read says so.
bool conditions_answer(exchange_t *exchange);
// Whether a Range header still applies, given If-Range.
bool conditions_allow_range(const exchange_t *exchange);

#endif
