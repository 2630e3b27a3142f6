/*
 * Most calls are much like the last. So that the reports of a web page need not each read them all,
 * plain successes that repeat within a second become one record, with their execution times as an
 * eighth field. The first of them stays as it is and where it is.
 */
#ifndef NFSTRACE_FOLD_H
#define NFSTRACE_FOLD_H

/* Copy it, folded where a getattr or access is repeated to the letter. Return the exit status. */
int fold_file(const char *path);

/*
 * Make three copies of standard input:
 *   DIRECTORY/rpcspy   every record
 *   DIRECTORY/files    as by fold_file
 *   standard output    folded where the parties, the command and the bytes moved are the same
 */
int fold_into(const char *directory);

#endif
