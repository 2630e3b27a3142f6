#include "common/base.h"

#include <malloc.h>
#include <stdlib.h>
#include <time.h>

#include "common/diag.h"

static void *checked(void *memory)
{
    if (!memory)
        fail(EXIT_FAILED, "out of memory");
    return memory;
}

void *allocate(size_t size)
{
    return checked(malloc(GREATER(size, 1)));
}

void *allocate_zeroed(size_t size)
{
    return checked(calloc(1, GREATER(size, 1)));
}

void *reallocate(void *old, size_t size)
{
    return checked(realloc(old, GREATER(size, 1)));
}

void keep_freed_memory(void)
{
#ifdef M_TRIM_THRESHOLD
    mallopt(M_TRIM_THRESHOLD, 32 << 20);
    mallopt(M_MMAP_THRESHOLD, 4 << 20); /* which glibc no longer raises once the other is set */
#endif
}

Micros steady_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}
