/* How many bytes of each server's version 2 handles count: -h and the startup file. */
#ifndef RPCSPY_HANDLE_RULES_H
#define RPCSPY_HANDLE_RULES_H

#include "rpcspy/deliver/host_set.h"

typedef struct {
    Address server;
    uint32_t bytes;
} HandleRule;

/* All zeros is empty. */
typedef struct {
    HandleRule *rules; /* in order of address, one for each */
    size_t count;
    uint32_t otherwise; /* for every other server; 0: guess */

    WordList given; /* the command line's rules, until the names in them can be looked up */
    const KnownHosts *known; /* if set, names are looked up here first */
    bool no_resolver;
} HandleRules;

/* Note [HOST:]BYTES, in place of an earlier rule for it. Return NULL, or what a good value is. */
const char *handle_rules_add(HandleRules *rules, const char *text);

/*
 * Put the command line's rules in force, then the startup file's for the servers that they left
 * open. NULL stands for ~/.rpcspyrc, which need not exist. An error ends the run.
 */
void handle_rules_load(HandleRules *rules, const char *path);

/* 0 where the length is to be guessed. */
uint32_t handle_rules_bytes(const HandleRules *rules, const Address *server);

void handle_rules_free(HandleRules *rules);

#endif
