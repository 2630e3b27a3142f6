/* Big-endian numbers at any alignment. The caller has checked the bounds. */
#ifndef RPCSPY_BYTES_H
#define RPCSPY_BYTES_H

#include <endian.h>

#include "common/base.h"

static inline uint16_t load16(const void *bytes)
{
    uint16_t value;

    memcpy(&value, bytes, sizeof value);
    return be16toh(value);
}

static inline uint32_t load32(const void *bytes)
{
    uint32_t value;

    memcpy(&value, bytes, sizeof value);
    return be32toh(value);
}

static inline uint64_t load64(const void *bytes)
{
    uint64_t value;

    memcpy(&value, bytes, sizeof value);
    return be64toh(value);
}

#endif
