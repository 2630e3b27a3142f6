#include "rpcspy/programs/handle_lengths.h"

/* The index of the server's rule, or of the place for it. */
OUT_OF_LINE static size_t place_of(const HandleLengths *lengths, const Address *server)
{
    size_t low = 0, high = lengths->count;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (memcmp(lengths->rules[middle].server.bytes, server->bytes, sizeof server->bytes) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_rule_for(const HandleLengths *lengths, size_t place, const Address *server)
{
    return place < lengths->count && address_equal(&lengths->rules[place].server, server);
}

uint32_t handle_length_of(const HandleLengths *lengths, const Address *server)
{
    size_t place = lengths->count ? place_of(lengths, server) : 0;

    return is_rule_for(lengths, place, server) ? lengths->rules[place].bytes : lengths->otherwise;
}

void handle_length_set(HandleLengths *lengths, Address server, uint32_t bytes)
{
    size_t place = place_of(lengths, &server);

    if (!is_rule_for(lengths, place, &server)) {
        lengths->rules = reallocate(lengths->rules, (lengths->count + 1) * sizeof *lengths->rules);
        memmove(lengths->rules + place + 1, lengths->rules + place,
                (lengths->count++ - place) * sizeof *lengths->rules);
    }
    lengths->rules[place] = (HandleRule){server, bytes};
}
