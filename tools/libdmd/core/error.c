// SPDX-License-Identifier: GPL-2.0-only
/* The words for what went wrong. */
#include "error.h"

static __thread char sentence[640];
static __thread int last_cause;

const char *dmd_error(void)
{
	return sentence;
}

int dmd_error_cause(void)
{
	return last_cause;
}

int dmd_fail_with(int error, int cause, const char *tail, const char *format, ...)
{
	char text[sizeof(sentence)];
	va_list arguments;
	size_t used;

	va_start(arguments, format);
	used = vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (tail && used < sizeof(text))
		snprintf(text + used, sizeof(text) - used, ": %.500s", tail);
	memcpy(sentence, text, sizeof(text));
	last_cause = cause;
	return error;
}

int dmd_check_known(const char *what, u32 unknown_flags, const void *reserved, size_t size)
{
	if (unknown_flags)
		return dmd_fail(-EINVAL, "the flags %#x of %s are unknown", unknown_flags, what);
	if (memchr_inv(reserved, 0, size))
		return dmd_fail(-EINVAL, "the reserved fields of %s are not 0", what);
	return 0;
}

struct dmd_text dmd_format_time(uint64_t ns)
{
	static const char *const units[] = { "ns", "us", "ms", "s" };
	unsigned int unit = 0;
	struct dmd_text out;
	u64 factor = 1;
	int length;

	for (; unit + 1 < ARRAY_SIZE(units) && ns >= factor * 1000; unit++)
		factor *= 1000;

	length = sprintf(out.text, "%llu.%0*llu", ns / factor, 3 * unit, ns % factor);
	while (out.text[length - 1] == '0')
		length--;
	if (out.text[length - 1] == '.')
		length--;
	snprintf(out.text + length, sizeof(out.text) - length, " %s", units[unit]);
	return out;
}
