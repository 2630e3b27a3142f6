#include "common/vocabulary.h"

#include <ctype.h>
#include <pthread.h>
#include <stdlib.h>

#include "common/hash.h"
#include "common/record.h"

enum { INDEX_SLOTS = 2048, WORD_LENGTH_MAX = 64 };

/* From each word in a table to its row, by open addressing. */
typedef struct {
    size_t count;
    struct {
        Slice word;
        const void *row;
    } slots[INDEX_SLOTS];
} Index;

static const char *const prefixes[] = {"entry_",     "pre_", "dir_",   "dir_pre_",
                                       "todir_pre_", "to_",  "todir_", "to_pre_"};

static Index terms, signatures;
static pthread_once_t indexed = PTHREAD_ONCE_INIT;

Slice vocabulary_next_word(const char **words)
{
    Slice word = {*words, (size_t)(strchrnul(*words, ' ') - *words)};

    *words += word.length + ((*words)[word.length] == ' ');
    return word;
}

static size_t slot_of(const Index *index, Slice word)
{
    size_t slot = hash_bytes(0, word.bytes, word.length) % INDEX_SLOTS;

    while (index->slots[slot].row && !slice_equal(index->slots[slot].word, word))
        slot = (slot + 1) % INDEX_SLOTS;
    return slot;
}

static const void *row_of(const Index *index, Slice word)
{
    return index->slots[slot_of(index, word)].row;
}

static void index_row(Index *index, const char *words, const void *row)
{
    while (*words) {
        Slice word = vocabulary_next_word(&words);
        size_t slot = slot_of(index, word);

        if (++index->count > INDEX_SLOTS / 2)
            abort();
        index->slots[slot].word = word;
        index->slots[slot].row = row;
    }
}

static void index_tables(void)
{
    for (const Term *row = vocabulary_terms; row->keys; row++)
        index_row(&terms, row->keys, row);
    for (const Signature *row = vocabulary_signatures; row->commands; row++)
        index_row(&signatures, row->commands, row);
}

const Term *vocabulary_term(Slice key)
{
    const Term *term;

    pthread_once(&indexed, index_tables);
    if ((term = row_of(&terms, key)))
        return term;
    for (size_t at = 0; at < COUNT_OF(prefixes); at++) {
        size_t length = strlen(prefixes[at]);

        if (key.length <= length || memcmp(key.bytes, prefixes[at], length) != 0)
            continue;
        term = row_of(&terms, (Slice){key.bytes + length, key.length - length});
        if (term && term->traits & TERM_PREFIXED)
            return term;
    }
    return NULL;
}

bool vocabulary_has_word(const char *words, Slice word)
{
    while (*words)
        if (slice_equal(vocabulary_next_word(&words), word))
            return true;
    return false;
}

const Structure *vocabulary_structure(Slice key, Slice reply_of)
{
    for (const Structure *row = vocabulary_structures; row->keys && key.length > 0; row++) {
        const char *keys = row->keys;

        if (keys[0] == key.bytes[0] && slice_equal(vocabulary_next_word(&keys), key) &&
            (!row->replies || vocabulary_has_word(row->replies, reply_of)))
            return row;
    }
    return NULL;
}

bool structure_member(const Structure *structure, Slice key, Slice *name)
{
    const char *keys = structure->keys;

    vocabulary_next_word(&keys);
    while (*keys) {
        Slice word = vocabulary_next_word(&keys);
        bool is_prefix = word.bytes[word.length - 1] == '_' && key.length > word.length;

        if (slice_equal(word, (Slice){key.bytes, is_prefix ? word.length : key.length})) {
            *name = is_prefix ? (Slice){key.bytes + word.length, key.length - word.length} : key;
            return true;
        }
    }
    return false;
}

static bool is_word(Slice text)
{
    for (size_t at = 0; at < text.length; at++) {
        char byte = text.bytes[at];

        if ((byte < 'a' || byte > 'z') && (byte < '0' || byte > '9') && byte != '_' && byte != '-')
            return false;
    }
    return text.length > 0 && text.length <= WORD_LENGTH_MAX;
}

/* JSON forbids leading zeros, and rpcspy writes none. */
static bool is_number(Slice text)
{
    uint64_t number;

    return parse_number(text, &number) && (text.bytes[0] != '0' || text.length == 1);
}

const Signature *vocabulary_signature(Slice command)
{
    static const Signature undecoded = {"", "", ""};
    const Signature *signature;
    Slice program, procedure;

    pthread_once(&indexed, index_tables);
    if ((signature = row_of(&signatures, command)))
        return signature;
    if (split_last(command, '.', &program, &procedure) && is_word(program) && is_number(procedure))
        return &undecoded;
    return NULL;
}

static bool is_words(Slice text)
{
    Slice last;

    while (split_last(text, '+', &text, &last))
        if (!is_word(last))
            return false;
    return is_word(text);
}

static bool is_version(Slice text)
{
    Slice minor = slice_of("0");

    split_last(text, '.', &text, &minor);
    return is_number(text) && is_number(minor);
}

static bool is_quoted_hex(Slice text)
{
    Slice digits = unquoted(text);

    for (size_t at = 0; at < digits.length; at++)
        if (!isxdigit((unsigned char)digits.bytes[at]))
            return false;
    return digits.bytes != NULL;
}

bool value_has_form(Slice value, Form form)
{
    bool negative = value.length > 0 && value.bytes[0] == '-';
    uint32_t mode;
    Micros time;

    switch (form) {
    case FORM_NUMBER:
        return is_number(negative ? (Slice){value.bytes + 1, value.length - 1} : value);
    case FORM_SERIAL:
        return is_number(value);
    case FORM_MODE:
        return parse_octal(value, &mode);
    case FORM_TIME:
        return parse_time(value, &time) || slice_is(value, "now");
    case FORM_FLAG:
        return slice_is(value, "0") || slice_is(value, "1");
    case FORM_WORD:
        return is_word(value);
    case FORM_WORDS:
        return is_words(value);
    case FORM_VERSION:
        return is_version(value);
    case FORM_TEXT:
        return unquoted(value).bytes != NULL;
    case FORM_HEX:
        return is_quoted_hex(value);
    case FORM_HANDLE:
        return is_quoted_hex(value) || slice_is(value, "root") || slice_is(value, "public");
    }
    return false;
}
