/* How many bytes of each server's version 2 handles count: -h and the startup file. */
#ifndef RPCSPY_HANDLE_RULES_H
#define RPCSPY_HANDLE_RULES_H

#include "rpcspy/address.h"

typedef struct {
    Address server;
    uint32_t bytes;
} HandleRule;

/* All zeros is empty. */
typedef struct {
    HandleRule *rules; /* in order of address, one for each */
    size_t count;
    uint32_t otherwise; /* for every other server; 0: guess */
} HandleRules;

/* Add [HOST:]BYTES, in place of an earlier rule for it. Return NULL, or what a good value is. */
const char *handle_rules_add(HandleRules *rules, const char *text);

/*
 * Read the startup file, after the command line. NULL stands for ~/.rpcspyrc, which need not
 * exist. A rule counts only for servers that the command line left open. An error ends the run.
 */
void handle_rules_load(HandleRules *rules, const char *path);

/* 0 where the length is to be guessed. */
uint32_t handle_rules_bytes(const HandleRules *rules, const Address *server);

void handle_rules_free(HandleRules *rules);

#endif
