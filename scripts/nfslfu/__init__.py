"""Keep the most used files of a read-only tree on the local disk.

After Paul Anderson, "Effective Use of Local Workstation Disks in an NFS Network" (LISA 1992).
A run looks (master, survey), learns (atimes, trace, usage), chooses (policy), plans (plan),
saves the history, and only then changes the cache (update, writer).
"""
