#include "rpcspy/decode/spelling.h"

#include <netdb.h>
#include <rpc/rpc.h>

#include "common/format.h"
#include "rpcspy/decode/program.h"

enum { PROGRAM_NAME_MAX = 24 };

char *spell_host(Spellings *spellings, char *at, const Address *address)
{
    uint64_t mixed = (address->words[0] ^ address->words[1]) * 0x9e3779b97f4a7c15U;
    size_t slot = mixed >> (64 - HOST_SPELLING_BITS);
    char *text = spellings->hosts[slot].text;

    if (!spellings->hosts[slot].length ||
        !address_equal(&spellings->hosts[slot].address, address)) {
        spellings->hosts[slot].address = *address;
        spellings->hosts[slot].length = (uint8_t)(address_format(text, address) - text);
    }
    memcpy(at, text, SPELLING_MAX);
    return at + spellings->hosts[slot].length;
}

static bool is_word(const char *name)
{
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_-");

    return length > 0 && length <= PROGRAM_NAME_MAX && name[length] == '\0';
}

static char *format_program(char *at, uint32_t number)
{
    const struct rpcent *entry;

    for (const Program *const *program = programs; *program; program++)
        if ((*program)->number == number && *(*program)->prefix)
            return format_string(at, (*program)->prefix);
    entry = getrpcbynumber((int)number);
    at = entry && is_word(entry->r_name) ? format_string(at, entry->r_name)
                                         : format_number(at, number);
    return format_string(at, ".");
}

const char *spell_program(Spellings *spellings, uint32_t number)
{
    size_t slot = number % PROGRAM_SPELLINGS;
    char *text = spellings->programs[slot].text;

    if (!*text || spellings->programs[slot].number != number) {
        spellings->programs[slot].number = number;
        *format_program(text, number) = '\0';
    }
    return text;
}
