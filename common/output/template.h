/* Templates for the names of output files. */
#ifndef COMMON_OUTPUT_TEMPLATE_H
#define COMMON_OUTPUT_TEMPLATE_H

#include <limits.h>

#include "common/base.h"

#define GZIP_SUFFIX ".gz"

typedef struct {
    char directory[PATH_MAX]; /* the part that never varies: absolute or not, ends in a slash */
    char pattern[NAME_MAX];   /* the rest, without GZIP_SUFFIX */
    bool gzipped;             /* GZIP_SUFFIX was there */
    bool numbered;
} Template;

/* NULL, or what is wrong with the text. */
const char *template_fault(const char *text);

/* The text must have no fault. */
void template_parse(Template *template, const char *text);

/* The same template, for use from any directory. Empty if that cannot be done. */
void template_make_absolute(const char *text, char absolute[PATH_MAX]);

/*
 * The name of a file, relative to the directory and without GZIP_SUFFIX. A `repeat` above 0 tells
 * apart files that would have one name.
 */
void template_expand(const Template *template, uint64_t number, int64_t seconds, uint64_t repeat,
                     char name[PATH_MAX]);

#endif
