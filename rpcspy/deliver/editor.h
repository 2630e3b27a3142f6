/* What is done to each record between the decoder and the output. */
#ifndef RPCSPY_DELIVER_EDITOR_H
#define RPCSPY_DELIVER_EDITOR_H

#include "common/json.h"
#include "common/output.h"
#include "rpcspy/deliver/anonymizer.h"
#include "rpcspy/deliver/host_names.h"
#include "rpcspy/deliver/selection.h"

/* All zeros passes records on untouched. An editor owns all that it points to. */
typedef struct {
    Selection selection;
    HostNames *names;
    Anonymizer *anonymizer;
    bool as_json;

    Buffer line;
    Json json;
    _Atomic uint64_t unwanted, excluded;
} Editor;

/* `lines` are whole records, spaced as rpcspy writes them. Returns output_ok. */
bool editor_write(Editor *editor, Output *output, Slice lines);

/* Add to the summary. Any thread may call this. */
void editor_report(const Editor *editor);

void editor_free(Editor *editor);

#endif
