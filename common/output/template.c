#include "common/output/template.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

/* The pattern goes into the names of the journal and of unfinished files, which add to it. */
enum { PATTERN_MAX = 180, WIDTH_MAX = 20, DEFAULT_WIDTH = 6 };

typedef struct {
    char letter;
    int width; /* -1 if none is given */
    const char *end;
} Conversion;

static Conversion conversion_at(const char *percent)
{
    size_t digits = strspn(percent + 1, "0123456789");
    const char *letter = percent + 1 + digits;
    long width = digits ? strtol(percent + 1, NULL, 10) : -1;

    return (Conversion){*letter, (int)LESSER(width, WIDTH_MAX + 1), *letter ? letter + 1 : letter};
}

static size_t count_conversions(const char *text, const char *letters)
{
    size_t count = 0;

    for (const char *at = strchr(text, '%'); at; at = strchr(conversion_at(at).end, '%'))
        count += conversion_at(at).letter && strchr(letters, conversion_at(at).letter);
    return count;
}

/* %d is the day beside other parts of a date. Alone it is the file's number, as in printf. */
static const char *number_letters(const char *text)
{
    return count_conversions(text, "YymjHMSFs") > 0 ? "n" : "nd";
}

static const char *pattern_of(const char *text)
{
    const char *varying = strchrnul(text, '%');
    const char *slash;

    while (*varying && varying[1] == '%')
        varying = strchrnul(varying + 2, '%');
    slash = memrchr(text, '/', (size_t)(varying - text));
    return slash ? slash + 1 : text;
}

const char *template_fault(const char *text)
{
    const char *slash = strrchr(text, '/');
    const char *last = slash ? slash + 1 : text;

    if (!*last || strcmp(last, ".") == 0 || strcmp(last, "..") == 0 ||
        strcmp(last, GZIP_SUFFIX) == 0)
        return "end it with a name for the files, such as trace-%n";
    if (strlen(text) >= PATH_MAX - NAME_MAX || strlen(pattern_of(text)) > PATTERN_MAX)
        return "give a shorter template";
    for (const char *at = strchr(text, '%'); at; at = strchr(conversion_at(at).end, '%')) {
        Conversion conversion = conversion_at(at);

        if (!conversion.letter || !strchr("nYymdjHMSFs%", conversion.letter))
            return "after % give n for the file's number, one of Y y m d j H M S F s for its "
                   "time, or %";
        if (conversion.width > WIDTH_MAX ||
            (conversion.width >= 0 && !strchr(number_letters(text), conversion.letter)))
            return "only the file's number takes a width, of 20 at most, as in %4n";
    }
    return NULL;
}

void template_parse(Template *template, const char *text)
{
    const char *pattern = pattern_of(text);
    size_t length = strlen(pattern);
    size_t suffix = strlen(GZIP_SUFFIX);

    template->gzipped = length > suffix &&strcmp(pattern + length - suffix, GZIP_SUFFIX) == 0;
    template->numbered = count_conversions(pattern, number_letters(pattern)) > 0;
    snprintf(template->pattern, sizeof template->pattern, "%.*s",
             (int)(template->gzipped ? length - suffix : length), pattern);
    length = 0;
    for (const char *at = text; at < pattern; at += *at == '%' ? 2 : 1)
        template->directory[length++] = *at;
    snprintf(template->directory + length, sizeof "./", "%s", length ? "" : "./");
}

void template_make_absolute(const char *text, char absolute[PATH_MAX])
{
    char here[PATH_MAX / 2] = "";
    size_t length = 0;

    *absolute = '\0';
    if (*text != '/' && !getcwd(here, sizeof here))
        return;
    for (const char *at = here; *at; at++) {
        absolute[length++] = *at;
        if (*at == '%')
            absolute[length++] = '%';
    }
    if (length + 1 + strlen(text) < PATH_MAX)
        snprintf(absolute + length, PATH_MAX - length, "%s%s", length ? "/" : "", text);
    else
        *absolute = '\0';
}

static size_t expand_conversion(const Template *template, Conversion conversion, uint64_t number,
                                int64_t seconds, char *at, size_t room)
{
    char format[] = {'%', conversion.letter, '\0'};
    time_t time = (time_t)seconds;
    struct tm parts = {0};
    int width = conversion.width < 0 && conversion.letter == 'n' ? DEFAULT_WIDTH : conversion.width;

    if (strchr(number_letters(template->pattern), conversion.letter))
        return (size_t)snprintf(at, room, "%0*" PRIu64, GREATER(width, 1), number);
    if (conversion.letter == 's') /* strftime would take the parts for local time */
        return (size_t)snprintf(at, room, "%" PRId64, seconds);
    gmtime_r(&time, &parts);
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    return strftime(at, room, format, &parts);
#pragma GCC diagnostic pop
}

/* Before the extension, so that the name still matches the patterns that its fellows match. */
static size_t repeat_position(const char *name, size_t varying_length)
{
    const char *slash = strrchr(name, '/');
    const char *last = slash ? slash + 1 : name;
    const char *dot = strrchr(GREATER(last + 1, name + varying_length), '.');

    return dot ? (size_t)(dot - name) : strlen(name);
}

void template_expand(const Template *template, uint64_t number, int64_t seconds, uint64_t repeat,
                     char name[PATH_MAX])
{
    /* No conversion gives more than ten times its own length. */
    char plain[10 * sizeof template->pattern];
    size_t length = 0;
    size_t varying_length = 0;
    size_t split;

    for (const char *at = template->pattern; *at;) {
        if (*at != '%') {
            plain[length++] = *at++;
            continue;
        }
        length += expand_conversion(template, conversion_at(at), number, seconds, plain + length,
                                    sizeof plain - length);
        varying_length = length;
        at = conversion_at(at).end;
    }
    plain[length] = '\0';
    split = repeat_position(plain, varying_length);
    if (repeat == 0)
        snprintf(name, PATH_MAX, "%s", plain);
    else
        snprintf(name, PATH_MAX, "%.*s_%0*" PRIu64 "%s", (int)split, plain, DEFAULT_WIDTH, repeat,
                 plain + split);
}
