/* The file that holds the secret behind the pseudonyms. */
#ifndef RPCSPY_DELIVER_KEY_FILE_H
#define RPCSPY_DELIVER_KEY_FILE_H

#include "rpcspy/deliver/blake2s.h"

/* Derive the key from the file, which is made if it is missing. Ends the run on error. */
void key_file_load(const char *path, uint8_t key[BLAKE2S_BYTES]);

#endif
