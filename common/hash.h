/* Hashes for keys from the wire. The seed is random, so no output may depend on a hash value. */
#ifndef COMMON_HASH_H
#define COMMON_HASH_H

#include "common/base.h"

/* Set before main runs. */
extern uint64_t hash_seeds[2];

/* Fold two more words into `hash`, which starts at 0. */
static inline uint64_t hash_words(uint64_t hash, uint64_t first, uint64_t second)
{
    uint64_t a = first ^ hash_seeds[0];
    uint64_t b = second ^ hash_seeds[1] ^ hash;
#ifdef __SIZEOF_INT128__
    __uint128_t product = (__uint128_t)a * b;

    return (uint64_t)product ^ (uint64_t)(product >> 64);
#else
    a = (a ^ a >> 32) * (hash_seeds[1] | 1) + b;
    a = (a ^ a >> 32) * (hash_seeds[0] | 1);
    return a ^ a >> 32;
#endif
}

static inline uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length)
{
    const unsigned char *at = bytes;
    uint64_t words[2] = {0, 0};

    hash += length;
    if (length < 8) {
        for (size_t index = 0; index < length; index++)
            words[0] = words[0] << 8 | at[index];
        return hash_words(hash, words[0], 0);
    }
    for (size_t done = 0; done + sizeof words < length; done += sizeof words) {
        memcpy(words, at + done, sizeof words);
        hash = hash_words(hash, words[0], words[1]);
    }
    memcpy(&words[0], at + length - LESSER(length, sizeof words), 8);
    memcpy(&words[1], at + length - 8, 8);
    return hash_words(hash, words[0], words[1]);
}

#endif
