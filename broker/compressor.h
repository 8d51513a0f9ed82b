// Compresses replies with gzip on a thread of its own, which touches nothing but their bytes.
#ifndef BROKER_COMPRESSOR_H
#define BROKER_COMPRESSOR_H

#include "broker/exchange.h"

typedef struct compressor compressor_t;

// `done` gets each exchange back, with its `gzip` set.
compressor_t *compressor_new(exchange_done_t *done, void *context);
// Finishes what it has, and takes no more.
void compressor_stop(compressor_t *self);
void compressor_destroy(compressor_t *self);

// False if it has too much to do, in which case the reply goes out as it is.
bool compressor_takes(compressor_t *self, exchange_t *exchange);

// Call compressor_collect() when this descriptor is readable.
int compressor_descriptor(const compressor_t *self);
void compressor_collect(compressor_t *self);

// Whether the value of an Accept-Encoding header, which may be NULL, allows gzip.
bool gzip_is_accepted(const char *header);

#endif
