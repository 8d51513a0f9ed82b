// Sends the file that a worker's reply names, from the assetstore.
#ifndef BROKER_FILES_H
#define BROKER_FILES_H

#include "broker/exchange.h"

#include <carrel/settings.h>

// Opens the reply's file as its body, applying ranges and conditions, or makes the reply an error.
void files_attach(const carrel_settings_t *settings, exchange_t *exchange);

#endif
