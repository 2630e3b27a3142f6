/* The list of programs that have a decoder, busiest first. */
#include "rpcspy/decode/program.h"

const Program *const programs[] = {
    NULL,
};

const Program *program_find(uint32_t number, uint32_t version)
{
    for (const Program *const *at = programs; *at; at++)
        if ((*at)->number == number && version >= (*at)->first_version &&
            version <= (*at)->last_version)
            return *at;
    return NULL;
}
