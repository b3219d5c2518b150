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

/* @cause is DMD_CAUSE_* or 0. @tail, unless it is NULL, follows a colon. */
__printf(4, 5) int dmd_fail_with(int error, int cause, const char *tail, const char *format, ...);
#define dmd_fail(error, ...)	dmd_fail_with(error, 0, NULL, __VA_ARGS__)
/* Puts more words before the sentence. */
#define dmd_fail_in(error, ...)	dmd_fail_with(error, 0, dmd_error(), __VA_ARGS__)
/* EIO is kept for the supervisor's faults. */
#define dmd_fail_errno(...)	\
	dmd_fail_with(errno == EIO || !errno ? -ENXIO : -errno, 0, strerror(errno), __VA_ARGS__)
#define dmd_fail_busy(cause, ...)	dmd_fail_with(-EBUSY, cause, NULL, __VA_ARGS__)
int dmd_check_known(const char *what, u32 unknown_flags, const void *reserved, size_t size);

#endif
