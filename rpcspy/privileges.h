/* Giving up root once the input is open. */
#ifndef RPCSPY_PRIVILEGES_H
#define RPCSPY_PRIVILEGES_H

/* Become the user for good, or end the run. */
void privileges_drop(const char *user);

/* For root when no user was named: become nobody, or say that this could not be done. */
void privileges_drop_by_default(void);

#endif
