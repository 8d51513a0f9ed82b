// Streams the part named "file" of a form into the assetstore, so that a worker gets its path.
#ifndef BROKER_UPLOAD_H
#define BROKER_UPLOAD_H

#include "broker/dispatcher.h"

// If the request is a POST or a PUT of a multipart form, gives it a sink or an error.
void upload_begin(const carrel_settings_t *settings, dispatcher_t *dispatcher, exchange_t *exchange);
// Takes the answer to an exchange with `is_login_check`, and lets its upload go on or refuses it.
void upload_take_check(const exchange_t *check);
// After the last byte: fills in request.upload. False if it has set an error instead.
bool upload_finish(exchange_t *exchange);
// Removes the file unless a worker has moved it. Destroying the exchange does so too.
void upload_discard(exchange_t *exchange);

// Removes the files that killed brokers left.
void uploads_tidy(const carrel_settings_t *settings);

#endif
