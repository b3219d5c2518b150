/* SPDX-License-Identifier: GPL-2.0-only */
/* The dmd_fail functions set the thread's sentence, and return the error. */
#ifndef LIBDMD_ERROR_H
#define LIBDMD_ERROR_H

#include <errno.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "../dmd.h"

/* @tail, unless it is NULL, follows a colon. */
__printf(3, 4) int dmd_fail_with(int error, const char *tail, const char *format, ...);
#define dmd_fail(error, ...)	dmd_fail_with(error, NULL, __VA_ARGS__)
/* Puts more words before the sentence. */
#define dmd_fail_in(error, ...)	dmd_fail_with(error, dmd_error(), __VA_ARGS__)
/* EIO is kept for the supervisor's faults. */
#define dmd_fail_errno(...)	\
	dmd_fail_with(errno == EIO || !errno ? -ENXIO : -errno, strerror(errno), __VA_ARGS__)
/* Gives the failure that has just been worded its DMD_CAUSE_*. */
int dmd_fail_because(int cause, int error);
int dmd_check_known(const char *what, u32 unknown_flags, const void *reserved, size_t size);

#endif
