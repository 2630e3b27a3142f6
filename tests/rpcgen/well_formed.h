/* Whether a record keeps to the lexical rules and to common/vocabulary. */
#ifndef TESTS_RPCGEN_WELL_FORMED_H
#define TESTS_RPCGEN_WELL_FORMED_H

#include "common/format.h"
#include "common/record.h"
#include "common/vocabulary.h"

static inline bool is_printable(Slice line)
{
    const unsigned char *bytes = (const unsigned char *)line.bytes;

    for (size_t at = 0, length; at < line.length; at += length) {
        length = utf8_length(bytes + at, line.length - at);
        if (length == 0 || bytes[at] < ' ' || bytes[at] == 0x7f ||
            (bytes[at] == 0xc2 && bytes[at + 1] < 0xa0))
            return false;
    }
    return true;
}

static inline bool is_escaped(Slice text)
{
    for (size_t at = 0; at < text.length; at++)
        if (text.bytes[at] == '"' ||
            (text.bytes[at] == '\\' && (at + 3 >= text.length || text.bytes[at + 1] != 'x')))
            return false;
    return true;
}

/* `names` are those of the positional values that the list may have. */
static inline const char *list_malformation(Slice list, const char *names)
{
    Item item;

    while (list_next(&list, &item)) {
        const Term *term =
            vocabulary_term(item.key.length ? item.key : vocabulary_next_word(&names));

        if (item.key.length)
            names = "";
        if (!term)
            return item.key.length ? "a key is not in the vocabulary"
                                   : "a positional value is astray";
        if (!item.key.length && slice_is(item.value, "?"))
            continue;
        if (!value_has_form(item.value, term->form) || !is_escaped(unquoted(item.value)))
            return "a value has the wrong form";
    }
    return NULL;
}

/* What is wrong with the line, which has no newline; or NULL. */
static inline const char *record_malformation(Slice line)
{
    Slice fields[RECORD_FIELDS + 1];
    const Signature *signature;
    const char *fault;
    Item status;

    if (!is_printable(line))
        return "a character is not printable";
    if (split_at(line, '|', fields, COUNT_OF(fields)) != RECORD_FIELDS ||
        !record_split(line, fields))
        return "there are not seven fields";
    if (!(signature = vocabulary_signature(fields[FIELD_COMMAND])))
        return "the command is not in the vocabulary";
    if ((fault = list_malformation(fields[FIELD_ARGUMENTS], signature->arguments)))
        return fault;
    if (!list_next(&fields[FIELD_REPLY], &status) || status.key.length ||
        !(slice_is(status.value, "?") || value_has_form(status.value, FORM_WORD)))
        return "the reply has no status";
    return list_malformation(fields[FIELD_REPLY],
                             slice_is(status.value, "ok") ? signature->results : "");
}

#endif
