#ifndef COMMON_VERSION_H
#define COMMON_VERSION_H

/* The one place where the version stands. The Makefile reads it from here. */
#define TOOLKIT_VERSION "1.0.0"

#endif
