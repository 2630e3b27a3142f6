/* The few types and helpers that every part uses. */
#ifndef COMMON_BASE_H
#define COMMON_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member) \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

/* For the few helpers whose literal arguments must fold at each call. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* For a rare or bulky path, which would otherwise make its callers too big to inline. */
#define OUT_OF_LINE __attribute__((noinline))

/* For the top of a path that every packet takes: all below it is inlined, up to an OUT_OF_LINE. */
#define FLATTENED __attribute__((flatten, noinline))

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

/* A time since 1970, or a duration, in microseconds. */
typedef int64_t Micros;
#define MILLISECOND ((Micros)1000)
#define SECOND ((Micros)1000000)

/* A view of bytes that someone else owns. It has no terminator. */
typedef struct {
    const char *bytes;
    size_t length;
} Slice;

ALWAYS_INLINE Slice slice_of(const char *text)
{
    return (Slice){text, strlen(text)};
}

ALWAYS_INLINE bool slice_equal(Slice a, Slice b)
{
    return a.length == b.length && (a.length == 0 || memcmp(a.bytes, b.bytes, a.length) == 0);
}

ALWAYS_INLINE bool slice_is(Slice slice, const char *text)
{
    return slice_equal(slice, slice_of(text));
}

static inline bool slice_starts_with(Slice slice, Slice start)
{
    return slice.length >= start.length && slice_equal((Slice){slice.bytes, start.length}, start);
}

/* These end the run with status 1 when memory runs out; every user has a cap of its own. */
void *allocate(size_t size);
void *allocate_zeroed(size_t size);
void *reallocate(void *old, size_t size);

/*
 * Zeros, for megabytes that will all be used: in huge pages if the system has them, since on a
 * virtual machine a thousand page faults take ten milliseconds.
 */
void *allocate_huge(size_t size);
void free_huge(void *memory);

/* For a program whose memory is capped, but swings: spare it a page fault at each upswing. */
void keep_freed_memory(void);

/* A clock that never steps, for waits and deadlines. Records never take their time from it. */
Micros steady_now(void);

#endif
