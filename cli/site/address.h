// Makes a site's links follow the address on which it listens.
#ifndef CLI_SITE_ADDRESS_H
#define CLI_SITE_ADDRESS_H

#include "common/arguments.h"

// Adds an override of dspace.server.url for --listen, unless the settings give a URL of their own.
void address_follow_listen(arguments_t *arguments, const carrel_settings_t *settings);

#endif
