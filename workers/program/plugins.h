// Loads the projections in the plug-in folder.
#ifndef PROGRAM_PLUGINS_H
#define PROGRAM_PLUGINS_H

#include "runtime/runtime.h"

// Registers each *.so in carrel.plugins, in the order of their names. One that cannot be used is refused with
// a line in the log, and the others still load.
void plugins_load(runtime_t *runtime);

#endif
