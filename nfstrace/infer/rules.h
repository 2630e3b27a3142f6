/* What each call means. Unless it says otherwise, each of these is given a call that succeeded. */
#ifndef NFSTRACE_INFER_RULES_H
#define NFSTRACE_INFER_RULES_H

#include "nfstrace/infer/attributes.h"
#include "nfstrace/infer/model.h"

/* getattr.c, lookup.c, access.c: the calls that move no data, from which cache hits are inferred.
 */
void on_getattr(const Call *call);
void on_lookup(const Call *call);
void on_access(const Call *call);
void on_getacl(const Call *call);
void on_lock(const Call *call);

/* transfers.c. The first two also take a call whose status the capture did not hold. */
void on_read(const Call *call);
void on_write(const Call *call);
void on_commit(const Call *call);
void on_copy(const Call *call);
void on_allocate(const Call *call);
void on_failed_transfer(const Call *call);

/* changes.c */
void on_create(const Call *call);
void on_setattr(const Call *call);

/* directories.c */
void on_directory_check(const Call *call, const FileAttributes *attributes);
void on_readdir(const Call *call);
void on_directory_change(const Call *call);
void on_remove(const Call *call);
void on_link(const Call *call);
void on_mount(Inference *inference, const Transaction *transaction);

/* Learn the file that a name led to. NULL if the record does not show its handle. */
File *directory_entry(const Call *call);

/* stateful.c: NFSv4. A recall comes from the server, so it has no Call; a close may have failed. */
void on_open(const Call *call);
void on_open_downgrade(const Call *call);
void on_close(const Call *call);
void on_delegreturn(const Call *call);
void on_recall(Inference *inference, const Transaction *transaction);

#endif
