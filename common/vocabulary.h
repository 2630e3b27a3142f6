/*
 * What every value in rpcspy's records is: its name, its form, and what it tells about people.
 * JSON takes its types from here, and the anonymiser withholds whatever is not listed.
 */
#ifndef COMMON_VOCABULARY_H
#define COMMON_VOCABULARY_H

#include "common/base.h"

typedef enum {
    FORM_NUMBER,  /* a quantity, perhaps negative */
    FORM_SERIAL,  /* a decimal identifier that may use all 64 bits, so JSON has it as a string */
    FORM_MODE,    /* octal */
    FORM_TIME,    /* seconds with decimals, or `now` */
    FORM_FLAG,    /* 0 or 1 */
    FORM_WORD,    /* a word of ours, or the number of a value that has none */
    FORM_WORDS,   /* such words joined by +, or `none` */
    FORM_VERSION, /* 3, or 4.1 */
    FORM_TEXT,    /* quoted and escaped */
    FORM_HEX,     /* quoted */
    FORM_HANDLE,  /* quoted hex, or `root` or `public` */
} Form;

typedef enum {
    TELLS_NOTHING,
    TELLS_HOST,      /* a name or an address */
    TELLS_ENDPOINT,  /* a universal address: a host's address, then its port as two numbers */
    TELLS_TRANSPORT, /* nothing if it is a standard name such as "tcp6", but may be any text */
    TELLS_ID,        /* a uid or gid */
    TELLS_PRINCIPAL, /* an NFSv4 owner, group or ACE holder: a name, or an id as text */
    TELLS_NAME,      /* one component of a path */
    TELLS_PATH,
    TELLS_OTHER, /* anything else that identifies, of which only equality matters */
} Privacy;

enum {
    TERM_REPEATS = 1,  /* a list of plain values, wherever it stands */
    TERM_PREFIXED = 2, /* may follow dir_, pre_, entry_ and the like */
};

/* Keys that are alike, between spaces. A positional value is named after one of them. */
typedef struct {
    Form form;
    Privacy privacy;
    unsigned traits;
    const char *keys;
} Term;

/* Commands that are alike, and the names of their positional values, all between spaces. */
typedef struct {
    const char *commands, *arguments, *results;
} Signature;

/*
 * A list of structures. Each begins with the first of `keys`, and runs on while the others follow.
 * One of them that ends in _ stands for all the keys that it prefixes.
 */
typedef struct {
    const char *name, *keys;
    const char *replies; /* the commands in whose replies alone the keys mean this; or NULL */
} Structure;

/* The tables, each ended by a row of zeros. */
extern const Term vocabulary_terms[];
extern const Signature vocabulary_signatures[];
extern const Structure vocabulary_structures[];

/* These return NULL for what is not listed. PROGRAM.NUMBER is a command with no values. */
const Term *vocabulary_term(Slice key);
const Signature *vocabulary_signature(Slice command);

/* The structure that `key` begins, or NULL. `reply_of` is the command, or empty in arguments. */
const Structure *vocabulary_structure(Slice key, Slice reply_of);

/* Whether `key` is one of the others. If so, `name` is the key without the structure's prefix. */
bool structure_member(const Structure *structure, Slice key, Slice *name);

/* Take the next word off the front of a row's text. It is empty when there are no more. */
Slice vocabulary_next_word(const char **words);

bool vocabulary_has_word(const char *words, Slice word);

bool value_has_form(Slice value, Form form);

#endif
