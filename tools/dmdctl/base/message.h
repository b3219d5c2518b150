/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Errors and warnings, and the rule for all input: each file, row, cell and column is used,
 * or goes to leave_out(). What has two readings is refused, or goes to warn_of_readings().
 */
#ifndef DMDCTL_MESSAGE_H
#define DMDCTL_MESSAGE_H

#include <err.h>
#include <stdarg.h>
#include <stdlib.h>

#define __printf(text, first)	__attribute((__format__(__printf__, text, first)))

#define EXIT_USAGE	2

/*
 * Formats text for a terminal, with a question mark for each control character. It keeps
 * errno. The result lasts for the thread's next PRINTABLE_TEXTS - 1 calls.
 */
#define PRINTABLE_TEXTS	8
__printf(1, 2) const char *printable(const char *format, ...);
__printf(1, 0) const char *vprintable(const char *format, va_list arguments);

/* Any message may quote a file's name or contents, so none goes round printable(). */
#define warn(...)	warn("%s", printable(__VA_ARGS__))
#define warnx(...)	warnx("%s", printable(__VA_ARGS__))
#define die(...)	errx(EXIT_FAILURE, "%s", printable(__VA_ARGS__))
#define die_errno(...)	err(EXIT_FAILURE, "%s", printable(__VA_ARGS__))
#define die_usage(...)	errx(EXIT_USAGE, "%s", printable(__VA_ARGS__))

/* Files are read several times, so these three give the same warning only once. */
__printf(1, 2) void warn_once(const char *format, ...);
/* "WHERE: leaving out WHAT, WHY". @why may be NULL. */
void leave_out(const char *where, const char *what, const char *why);
/* "WHERE: taken as TAKEN; it could also be OTHER" */
void warn_of_readings(const char *where, const char *taken, const char *other);

#endif
