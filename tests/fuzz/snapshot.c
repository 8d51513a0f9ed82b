// Restores settings from any bytes.
#include "common/settings_snapshot.h"

#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    int file = memfd_create("snapshot", 0);
    if (write(file, bytes, size) == (ssize_t)size)
        settings_destroy(settings_restore(file));
    close(file);
    return 0;
}
