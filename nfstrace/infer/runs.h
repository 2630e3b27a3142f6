/*
 * A GETATTR for expired attributes looks the same from stat as from open. Such a check is judged
 * by its company: the run of checks that its user made without a pause, and any directory that
 * the user had just opened.
 */
#ifndef NFSTRACE_INFER_RUNS_H
#define NFSTRACE_INFER_RUNS_H

#include "nfstrace/infer/model.h"

/* The user checked or read a directory, and so may be listing it. */
void listing_begin(const Call *call, const File *directory, bool certain);

/* Whether a check of this file fits a listing in progress. Ask before its attributes change. */
Place listing_place(const Call *call, File *file);

/* The call is one that only a listing makes. False if none in progress holds the file. */
bool listing_goes_on(const Call *call, const File *file);

/*
 * The user has checked a directory only to pass through it. If that is all that it did with the
 * last one, the run is one sweep over many paths and goes on; else it is judged.
 */
void run_pass_directory(const Call *call);

void run_add(Inference *inference, Session *session);

/* Give each check in the user's run its final verdict. No session ends. */
void run_judge(Inference *inference, User *user);

/* The session is about to end, so its run is judged; but a LOOKUP of no account just drops out. */
void run_leave(Inference *inference, Session *session);

void runs_expire(Inference *inference);

#endif
