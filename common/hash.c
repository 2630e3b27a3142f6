#include "common/hash.h"

#include <sys/random.h>
#include <unistd.h>

uint64_t hash_seeds[2];

__attribute__((constructor)) static void seed_hashes(void)
{
    if (getrandom(hash_seeds, sizeof hash_seeds, GRND_NONBLOCK) == sizeof hash_seeds)
        return;
    /* So early in boot that the kernel has no entropy. */
    hash_seeds[0] = (uint64_t)steady_now() * 0x9e3779b97f4a7c15U;
    hash_seeds[1] = ((uint64_t)getpid() + hash_seeds[0]) * 0xbf58476d1ce4e5b9U;
}
