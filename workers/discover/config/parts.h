// The steps of discovery_read() that have files of their own.
#ifndef DISCOVER_CONFIG_PARTS_H
#define DISCOVER_CONFIG_PARTS_H

#include "discover/config/discovery.h"

void discovery_read_browses(discovery_t *self, const carrel_settings_t *settings);
// Sets a configuration's `unsupported`, once all filters are known.
void discovery_judge(discovery_t *self, configuration_t *configuration);

#define DISCOVERY_NOTE(self, ...)                                                                            \
    (*ARRAY_PUSH((self)->arena, (self)->unsupported) = arena_format((self)->arena, __VA_ARGS__))

#endif
