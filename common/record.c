#include "common/record.h"

#include <endian.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define EACH_BYTE(byte) (0x0101010101010101U * (byte))

enum { BLOCK = 16, STRIDE = 4 * BLOCK };

static inline bool is_blank(char byte)
{
    return byte == ' ' || byte == '\t';
}

static inline Slice trimmed(const char *start, const char *end)
{
    while (start < end && is_blank(*start))
        start++;
    while (start < end && is_blank(end[-1]))
        end--;
    return (Slice){start, (size_t)(end - start)};
}

/* A bit for each of `length` bytes that equals `wanted`, the first in the lowest. */
static inline uint64_t match_bytes(const char *bytes, size_t length, char wanted)
{
    uint64_t matches = 0;

    for (size_t at = 0; at < length; at++)
        matches |= (uint64_t)(bytes[at] == wanted) << at;
    return matches;
}

static inline uint64_t match_block(const char *bytes, char wanted)
{
#ifdef __SSE2__
    __m128i block = _mm_loadu_si128((const __m128i *)(const void *)bytes);

    return (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(block, _mm_set1_epi8(wanted)));
#else
    return match_bytes(bytes, BLOCK, wanted);
#endif
}

/* The matches in up to STRIDE bytes from `at`. A block that would pass the end is moved back. */
static inline uint64_t match_stride(Slice text, size_t at, char wanted)
{
    const char *bytes = text.bytes + at;
    size_t left = text.length - at, done = 0;
    uint64_t matches = 0;

    if (left >= STRIDE)
        return match_block(bytes, wanted) | match_block(bytes + BLOCK, wanted) << BLOCK |
               match_block(bytes + 2 * BLOCK, wanted) << 2 * BLOCK |
               match_block(bytes + 3 * BLOCK, wanted) << 3 * BLOCK;
    if (text.length < BLOCK)
        return match_bytes(bytes, left, wanted);
    for (; done + BLOCK < left; done += BLOCK)
        matches |= match_block(bytes + done, wanted) << done;
    return matches | match_block(bytes + left - BLOCK, wanted) >> (done + BLOCK - left) << done;
}

size_t split_at(Slice text, char separator, Slice *parts, size_t most)
{
    const char *start = text.bytes;
    size_t count = 0;

    for (size_t at = 0; at < text.length && count + 1 < most; at += STRIDE) {
        uint64_t matches = match_stride(text, at, separator);

        for (; matches && count + 1 < most; matches &= matches - 1) {
            const char *end = text.bytes + at + __builtin_ctzll(matches);

            parts[count++] = trimmed(start, end);
            start = end + 1;
        }
    }
    parts[count] = text.length ? trimmed(start, text.bytes + text.length) : text;
    return count + 1;
}

bool record_split(Slice line, Slice fields[RECORD_FIELDS])
{
    Slice parts[RECORD_FIELDS + 1];
    Slice *list = &parts[FIELD_ARGUMENTS];

    if (split_at(line, '|', parts, COUNT_OF(parts)) != RECORD_FIELDS)
        return false;
    if (list->length < 2 || list->bytes[0] != '{' || list->bytes[list->length - 1] != '}')
        return false;
    *list = trimmed(list->bytes + 1, list->bytes + list->length - 1);
    memcpy(fields, parts, RECORD_FIELDS * sizeof(Slice));
    return true;
}

bool split_last(Slice text, char separator, Slice *before, Slice *after)
{
    for (size_t at = text.length; at > 0; at--)
        if (text.bytes[at - 1] == separator) {
            *before = (Slice){text.bytes, at - 1};
            *after = (Slice){text.bytes + at, text.length - at};
            return true;
        }
    return false;
}

static Item item_of(Slice text)
{
    for (size_t at = 0; at < text.length && text.bytes[at] != '"'; at++)
        if (text.bytes[at] == '=')
            return (Item){{text.bytes, at}, {text.bytes + at + 1, text.length - at - 1}};
    return (Item){{text.bytes, 0}, text};
}

bool list_next(Slice *rest, Item *item)
{
    const char *end, *comma;

    if (rest->length == 0)
        return false;
    end = rest->bytes + rest->length;
    comma = memchr(rest->bytes, ',', rest->length);
    *item = item_of(trimmed(rest->bytes, comma ? comma : end));
    *rest = comma ? (Slice){comma + 1, (size_t)(end - comma - 1)} : (Slice){end, 0};
    return true;
}

Slice list_search(Slice text, const char *key)
{
    Slice wanted = slice_of(key);
    Item item;

    while (list_next(&text, &item))
        if (slice_equal(item.key, wanted))
            return item.value;
    return (Slice){0};
}

bool flags_have(Slice flags, const char *word)
{
    Slice last;

    while (split_last(flags, '+', &flags, &last))
        if (slice_is(last, word))
            return true;
    return slice_is(flags, word);
}

static bool parse_digits(Slice text, unsigned base, uint64_t *number)
{
    uint64_t value = 0;

    for (size_t at = 0; at < text.length; at++) {
        unsigned digit = (unsigned char)text.bytes[at] - (unsigned)'0';

        if (digit >= base || __builtin_mul_overflow(value, base, &value) ||
            __builtin_add_overflow(value, digit, &value))
            return false;
    }
    if (text.length)
        *number = value;
    return text.length > 0;
}

bool parse_number(Slice text, uint64_t *number)
{
    return parse_digits(text, 10, number);
}

bool parse_octal(Slice text, uint32_t *mode)
{
    uint64_t value;

    if (!parse_digits(text, 8, &value) || value > UINT32_MAX)
        return false;
    *mode = (uint32_t)value;
    return true;
}

/* Eight characters, the first in the lowest byte. */
static inline uint64_t load_eight(const char *bytes)
{
    uint64_t word;

    memcpy(&word, bytes, sizeof word);
    return le64toh(word);
}

static inline bool parse_eight(uint64_t characters, uint64_t *number)
{
    uint64_t digits = characters ^ EACH_BYTE('0');

    if ((digits | (digits + EACH_BYTE(6))) & EACH_BYTE(0xf0))
        return false;
    digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ffU;
    digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffffU;
    *number = (digits * 10000 + (digits >> 32)) & 0xffffffffU;
    return true;
}

/* Ten digits, a point and six more, as every time from 2001 to 2286 is: sixteen digits in all. */
static inline bool parse_usual_time(Slice text, Micros *time)
{
    uint64_t high, low;

    if (text.length != 17 || text.bytes[10] != '.' || !parse_eight(load_eight(text.bytes), &high) ||
        !parse_eight((load_eight(text.bytes + 8) & 0xffff) |
                         (load_eight(text.bytes + 9) & ~(uint64_t)0xffff),
                     &low))
        return false;
    *time = (Micros)(high * 100000000 + low);
    return true;
}

static bool parse_any_time(Slice text, Micros *time)
{
    bool negative = text.length && text.bytes[0] == '-';
    Slice whole = negative ? (Slice){text.bytes + 1, text.length - 1} : text;
    Slice decimals = slice_of("0");
    uint64_t seconds, fraction;

    split_last(whole, '.', &whole, &decimals);
    if (!parse_number(whole, &seconds) || seconds >= INT64_MAX / SECOND || decimals.length > 9 ||
        !parse_number(decimals, &fraction))
        return false;
    for (size_t places = decimals.length; places < 9; places++)
        fraction *= 10;
    *time = (Micros)(seconds * SECOND + fraction / 1000) * (negative ? -1 : 1);
    return true;
}

bool parse_time(Slice text, Micros *time)
{
    return parse_usual_time(text, time) || parse_any_time(text, time);
}

static int hex_value(char digit)
{
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    digit |= 'a' - 'A';
    return digit >= 'a' && digit <= 'f' ? digit - 'a' + 10 : -1;
}

size_t unescape(Slice escaped, char *bytes)
{
    size_t length = 0;

    for (size_t at = 0; at < escaped.length; at++) {
        const char *from = escaped.bytes + at;

        if (from[0] == '\\' && at + 3 < escaped.length && from[1] == 'x' &&
            hex_value(from[2]) >= 0 && hex_value(from[3]) >= 0) {
            bytes[length++] = (char)(16 * hex_value(from[2]) + hex_value(from[3]));
            at += 3;
        } else {
            bytes[length++] = from[0];
        }
    }
    return length;
}
