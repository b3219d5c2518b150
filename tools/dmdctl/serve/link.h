/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_LINK_H
#define DMDCTL_LINK_H

#include "base/util.h"

/* With the time to act on it, the light is off within a second. */
#define LINK_SILENCE_NS		700000000

/*
 * Speaks the protocol on standard input and output until the link ends, and returns the exit
 * status. @device is for a client that names none, and may be NULL.
 */
int link_serve(const char *device, u64 silence_ns);

#endif
