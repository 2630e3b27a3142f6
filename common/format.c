#include "common/format.h"

#include <endian.h>

#define EACH_BYTE(byte) (0x0101010101010101U * (byte))

enum { EIGHT_DIGITS = 100000000 };

/* The digits of a value under 10^8, one in each byte, the first in the lowest. */
static inline uint64_t spread_digits(uint32_t value)
{
    uint64_t fours = value / 10000 | (uint64_t)(value % 10000) << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007fU;
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000fU;

    return tens | (twos - 10 * tens) << 8;
}

static inline char *put_digits(char *at, uint64_t digits, unsigned count)
{
    uint64_t text = htole64((digits | EACH_BYTE('0')) >> 8 * (8 - count));

    memcpy(at, &text, sizeof text);
    return at + count;
}

static inline char *put_unpadded(char *at, uint32_t value)
{
    uint64_t digits = spread_digits(value);

    return put_digits(at, digits, 8 - (unsigned)__builtin_ctzll(digits | (uint64_t)1 << 56) / 8);
}

char *format_number(char *at, uint64_t value)
{
    uint64_t high = value / EIGHT_DIGITS;

    if (high == 0)
        return put_unpadded(at, (uint32_t)value);
    if (high < EIGHT_DIGITS) {
        at = put_unpadded(at, (uint32_t)high);
    } else {
        at = put_unpadded(at, (uint32_t)(high / EIGHT_DIGITS));
        at = put_digits(at, spread_digits(high % EIGHT_DIGITS), 8);
    }
    return put_digits(at, spread_digits(value % EIGHT_DIGITS), 8);
}

static uint64_t magnitude(int64_t value)
{
    return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

char *format_signed(char *at, int64_t value)
{
    *at = '-';
    return format_number(at + (value < 0), magnitude(value));
}

char *format_time(char *at, Micros time)
{
    *at = '-';
    at = format_number(at + (time < 0), magnitude(time) / SECOND);
    *at++ = '.';
    return put_digits(at, spread_digits(magnitude(time) % SECOND), 6);
}

char *format_octal(char *at, uint32_t value)
{
    for (int shift = (31 - __builtin_clz(value | 1)) / 3 * 3; shift >= 0; shift -= 3)
        *at++ = (char)('0' + (value >> shift & 7));
    return at;
}

static inline char hex_digit(unsigned char nibble)
{
    return (char)(nibble + (nibble > 9 ? 'a' - 10 : '0'));
}

/* With a constant length, compilers turn this into a few vector instructions. */
ALWAYS_INLINE void spell_hex(char *restrict at, const unsigned char *restrict bytes, size_t length)
{
    for (size_t index = 0; index < length; index++) {
        at[2 * index] = hex_digit(bytes[index] >> 4);
        at[2 * index + 1] = hex_digit(bytes[index] & 15);
    }
}

char *format_hex(char *at, const void *bytes, size_t length)
{
    const unsigned char *from = bytes;

    if (length < 16) {
        spell_hex(at, from, length);
        return at + 2 * length;
    }
    for (size_t done = 0; done + 16 < length; done += 16)
        spell_hex(at + 2 * done, from + done, 16);
    spell_hex(at + 2 * (length - 16), from + length - 16, 16);
    return at + 2 * length;
}

size_t utf8_length(const unsigned char *bytes, size_t available)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    uint32_t code = bytes[0] & (0x7fU >> length);

    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || length > available)
        return 0;
    for (size_t at = 1; at < length; at++) {
        if ((bytes[at] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[at] & 0x3f);
    }
    return code < least[length] || code > 0x10ffff || (code & ~0x7ffU) == 0xd800 ? 0 : length;
}

static inline bool is_plain(unsigned char byte)
{
    return byte >= ' ' && byte < 0x7f && byte != '|' && byte != ',' && byte != '"' && byte != '\\';
}

/* The length of a character beyond ASCII that may stand unescaped, or 0. */
static size_t printable_length(const unsigned char *bytes, size_t available)
{
    size_t length = utf8_length(bytes, available);
    bool is_c1_control = length == 2 && bytes[0] == 0xc2 && bytes[1] < 0xa0;

    return length > 1 && !is_c1_control ? length : 0;
}

char *format_text(char *at, const void *bytes, size_t length)
{
    const unsigned char *from = bytes;

    *at++ = '"';
    for (size_t done = 0; done < length;) {
        size_t printable;

        if (is_plain(from[done])) {
            *at++ = (char)from[done++];
        } else if ((printable = printable_length(from + done, length - done))) {
            at = format_slice(at, (Slice){(const char *)from + done, printable});
            done += printable;
        } else {
            at = format_hex(format_string(at, "\\x"), from + done++, 1);
        }
    }
    *at++ = '"';
    return at;
}
