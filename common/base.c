#include "common/base.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>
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

/* It lies within a larger block, whose address is kept just before it. */
void *allocate_huge(size_t size)
{
    enum { HUGE_PAGE = 2 << 20, ALIGNMENT = 64 };
    size_t page = size > HUGE_PAGE / 2 ? HUGE_PAGE : ALIGNMENT;
    size_t whole = (size + page - 1) / page * page;
    char *block = allocate_zeroed(page + whole), *start = block + page - (uintptr_t)block % page;

    memcpy(start - sizeof block, &block, sizeof block);
    if (page == HUGE_PAGE)
        madvise(start, whole, MADV_HUGEPAGE);
    return start;
}

void free_huge(void *memory)
{
    free(((void **)memory)[-1]);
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
