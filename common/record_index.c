/*
 * Indexing a whole record, which is most of the cost of reading a trace. Where the processor has
 * AVX2, one pass finds every separator and proves that the spacing is our own, so that nothing
 * needs trimming. Any other line, and any other processor, takes the general way.
 */
#include "common/record.h"

#ifdef __x86_64__
#include <immintrin.h>

#define WITH_AVX2 __attribute__((target("avx2,bmi")))

/* Windows overlap by two bytes, so that any three bytes in a row lie together in one of them. */
enum { WINDOW = 64, STEP = WINDOW - 2, QUICK_LINE_MAX = 1024 };

/* A bit for each byte of the window that equals `wanted`, the first in the lowest. */
WITH_AVX2 static inline uint64_t match(const char *window, char wanted)
{
    const __m256i *halves = (const __m256i *)(const void *)window;
    __m256i pattern = _mm256_set1_epi8(wanted);
    uint32_t low =
        (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(halves), pattern));
    uint32_t high =
        (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(halves + 1), pattern));

    return (uint64_t)high << 32 | low;
}

/* List where the bars and commas are. Return the end of the list, or NULL for unusual spacing. */
WITH_AVX2 static inline const char **find_stops(Slice line, const char **stop)
{
    uint64_t faults = 0;

    for (size_t at = 0;; at += STEP) {
        bool is_last = at + WINDOW >= line.length;
        size_t from = is_last ? line.length - WINDOW : at;
        const char *window = line.bytes + from;
        uint64_t bars = match(window, '|'), commas = match(window, ',');
        uint64_t spaces = match(window, ' '), stops = bars | commas;

        faults |= (stops << 1 & ~spaces) | (bars >> 1 & ~spaces);          /* a space is missing */
        faults |= (spaces << 1 & (spaces | commas)) | match(window, '\t'); /* a blank too many */
        faults |= stops << 2 & bars;                                       /* a part is empty */
        stops = is_last ? stops >> (at - from) : stops & (UINT64_MAX >> (WINDOW - STEP));
        for (; stops; stops &= stops - 1)
            *stop++ = line.bytes + at + __builtin_ctzll(stops);
        if (is_last)
            return faults ? NULL : stop;
    }
}

static inline Slice between(const char *start, const char *end)
{
    return (Slice){start, (size_t)(end - start)};
}

/* Fill a list from its text and the commas in it. */
static inline bool take_list(List *list, Slice text, const char *const *commas, size_t count)
{
    const char *start = text.bytes;

    if (count + 1 >= LIST_PARTS)
        return false;
    for (size_t at = 0; at < count; at++) {
        if (*commas[at] != ',')
            return false;
        list->parts[at] = between(start, commas[at]);
        start = commas[at] + 2;
    }
    list->parts[count] = between(start, text.bytes + text.length);
    list->text = text;
    list->count = count + 1;
    return true;
}

static inline bool is_edge(char byte)
{
    return byte == ' ' || byte == ',' || byte == '|';
}

/* False says only that the line is not a usual one. */
WITH_AVX2 static bool index_quickly(Slice line, Slice *fields, List *arguments, List *reply)
{
    const char *stops[QUICK_LINE_MAX], **end = find_stops(line, stops);
    const char *start = line.bytes, **first_comma = stops + FIELD_ARGUMENTS, **bar = first_comma;

    if (!end || end <= first_comma || is_edge(start[0]) || is_edge(start[line.length - 1]))
        return false;
    for (size_t field = 0; field < FIELD_ARGUMENTS; field++) {
        if (*stops[field] != '|')
            return false;
        fields[field] = between(start, stops[field] - 1);
        start = stops[field] + 2;
    }
    while (bar + 1 < end && **bar == ',')
        bar++;
    if (**bar != '|' || start[0] != '{' || (*bar)[-2] != '}' || start[1] == ' ' ||
        start[1] == '}' || (*bar)[-3] == ' ')
        return false;
    fields[FIELD_ARGUMENTS] = between(start + 1, *bar - 2);
    fields[FIELD_REPLY] = between(*bar + 2, line.bytes + line.length);
    return take_list(arguments, fields[FIELD_ARGUMENTS], first_comma,
                     (size_t)(bar - first_comma)) &&
           take_list(reply, fields[FIELD_REPLY], bar + 1, (size_t)(end - bar - 1));
}
#endif

bool record_index(Slice line, Slice fields[RECORD_FIELDS], List *arguments, List *reply)
{
#ifdef __x86_64__
    if (line.length >= WINDOW && line.length <= QUICK_LINE_MAX && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("bmi") && index_quickly(line, fields, arguments, reply))
        return true;
#endif
    if (!record_split(line, fields))
        return false;
    list_index(arguments, fields[FIELD_ARGUMENTS]);
    list_index(reply, fields[FIELD_REPLY]);
    return true;
}
