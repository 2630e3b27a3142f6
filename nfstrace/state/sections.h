/* What goes into a state file, section by section. */
#ifndef NFSTRACE_STATE_SECTIONS_H
#define NFSTRACE_STATE_SECTIONS_H

#include "nfstrace/state/history.h"
#include "nfstrace/state/state_file.h"
#include "nfstrace/trace.h"

/* State files hold these numbers. */
typedef enum { PRODUCT_OPENS, PRODUCT_ANNOTATED, PRODUCT_MAP } Product;

/* The options that decide what the records look like. */
typedef struct {
    Product product;
    bool json, paths;
} Shape;

enum { OUTPUT_MAIN, OUTPUT_MAP, OUTPUTS };

/* How far an output had come. */
typedef struct {
    char template[PATH_MAX]; /* absolute; empty unless the output went to files */
    OutputMark mark;
} Progress;

typedef struct {
    Trace *trace;
    History *history;
    Shape shape;
    Progress outputs[OUTPUTS];
} Sections;

/* Loading gives the trace names and an order if the file has them, whatever the options say. */
bool sections_load(Sections *sections, StateFile *file);
bool sections_save(Sections *sections, StateFile *file);

#endif
