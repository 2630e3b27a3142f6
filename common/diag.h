/* One-line messages on standard error, after the program's name. */
#ifndef COMMON_DIAG_H
#define COMMON_DIAG_H

void complain(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void fail(int status, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
