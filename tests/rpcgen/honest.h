/* Whether the record of a damaged message says only what is true. */
#ifndef TESTS_RPCGEN_HONEST_H
#define TESTS_RPCGEN_HONEST_H

typedef enum {
    DAMAGE_LOSS,  /* the capture lacks some of the bytes */
    DAMAGE_SHORT, /* the sender left the last bytes off */
} Damage;

/*
 * Fail unless each value in `damaged` is `?` or stands likewise in `whole`. After a loss, a list
 * that lacks something must have cut=1. Both are lines of `command | {arguments} | reply`.
 */
void assert_honest(const char *whole, const char *damaged, Damage damage);

#endif
