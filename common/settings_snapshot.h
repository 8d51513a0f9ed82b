// Hands loaded settings to a child process, which then runs with them whatever has become of the files.
#ifndef COMMON_SETTINGS_SNAPSHOT_H
#define COMMON_SETTINGS_SNAPSHOT_H

#include "common/settings.h"

// Names the descriptor of a snapshot in a child's environment.
#define SNAPSHOT_VARIABLE "CARREL_SETTINGS"

// A file in memory, closed on exec. -1 after a logged error.
int settings_snapshot(const carrel_settings_t *self);
// NULL if the descriptor holds no whole snapshot.
carrel_settings_t *settings_restore(int descriptor);
// The settings that a supervisor gave this process, or NULL if it has none.
carrel_settings_t *settings_inherited(void);

#endif
