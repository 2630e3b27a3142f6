#include "common/base.h"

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

Micros steady_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}
