// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>

#include "util.h"

/* The controls from 0x80 to 0x9f count alone and in UTF-8, but not within another character. */
static void replace_controls(u8 *text)
{
	u8 before = 0;

	for (u8 *c = text; *c; before = *c++) {
		bool high = *c >= 0x80 && *c <= 0x9f;

		if (high && before == 0xc2)
			c[-1] = '?';
		if (*c < ' ' || *c == 0x7f || (high && (before < 0x80 || before == 0xc2)))
			*c = '?';
	}
}

const char *vprintable(const char *format, va_list arguments)
{
	static _Thread_local char *texts[PRINTABLE_TEXTS];
	static _Thread_local unsigned int calls;
	char **slot = &texts[calls++ % PRINTABLE_TEXTS], *text;
	int error = errno;

	if (vasprintf(&text, format, arguments) < 0)
		errx(EXIT_FAILURE, "out of memory for a message");
	replace_controls((u8 *)text);
	free(*slot);
	*slot = text;
	errno = error;
	return text;
}

const char *printable(const char *format, ...)
{
	va_list arguments;
	const char *text;

	va_start(arguments, format);
	text = vprintable(format, arguments);
	va_end(arguments);
	return text;
}

void warn_once(const char *format, ...)
{
	static void *said;
	const char *message;
	va_list arguments;

	va_start(arguments, format);
	message = vprintable(format, arguments);
	va_end(arguments);

	if (!(*tree_number(&said, message))++)
		warnx("%s", message);
}

void leave_out(const char *where, const char *what, const char *why)
{
	warn_once("%s: leaving out %s%s%s", where, what, why ? ", " : "", why ?: "");
}

void warn_of_readings(const char *where, const char *taken, const char *other)
{
	warn_once("%s: taken as %s; it could also be %s", where, taken, other);
}
