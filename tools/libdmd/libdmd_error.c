// SPDX-License-Identifier: GPL-2.0-only
/* The words for what went wrong. */
#include <time.h>

#include <linux/string.h>

#include "libdmd.h"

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

static __printf(1, 0) void compose(const char *format, va_list arguments, const char *tail)
{
	char text[sizeof(sentence)];
	size_t used = vsnprintf(text, sizeof(text), format, arguments);

	if (tail && used < sizeof(text))
		snprintf(text + used, sizeof(text) - used, ": %.500s", tail);
	memcpy(sentence, text, sizeof(text));
	if (!tail)
		last_cause = 0;
}

int dmd_fail(int error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	compose(format, arguments, NULL);
	va_end(arguments);
	return error;
}

int dmd_fail_errno(const char *format, ...)
{
	int error = errno;
	va_list arguments;
	char text[128];

	va_start(arguments, format);
	compose(format, arguments, NULL);
	va_end(arguments);
	errno = error;
	snprintf(text, sizeof(text), "%m");
	/* EIO is kept for the supervisor's faults. */
	return dmd_fail(error == EIO || !error ? -ENXIO : -error, "%s: %s", sentence, text);
}

int dmd_fail_in(int error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	compose(format, arguments, sentence);
	va_end(arguments);
	return error;
}

int dmd_fail_busy(int cause, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	compose(format, arguments, NULL);
	va_end(arguments);
	last_cause = cause;
	return -EBUSY;
}

int dmd_fail_old(const struct dmd *dmd, const char *what)
{
	return dmd_fail(-EOPNOTSUPP, "this %s cannot %s, which needs driver and serializer 1.1",
			dmd->caps.part, what);
}

int dmd_fail_gone(const struct dmd *dmd)
{
	return dmd_fail(-ENODEV, "%s is dark: its driver has gone", dmd->device.connector);
}

int dmd_check_known(const char *what, u32 unknown_flags, const void *reserved, size_t size)
{
	if (unknown_flags)
		return dmd_fail(-EINVAL, "the flags %#x of %s are unknown", unknown_flags, what);
	if (memchr_inv(reserved, 0, size))
		return dmd_fail(-EINVAL, "the reserved fields of %s are not 0", what);
	return 0;
}

int dmd_check_device(const struct dmd *dmd, bool to_light)
{
	if (!dmd->connector)
		return dmd_fail(-EPERM, "this %s is for planning only, and has no device",
				dmd->caps.part);
	if (dmd->forked)
		return dmd_fail(-EPERM, "%s belongs to its opener, not to a child process",
				dmd->device.connector);
	if (to_light && dmd->flags & DMD_OPEN_LOOK)
		return dmd_fail(-EPERM, "%s was opened for looking only", dmd->device.connector);
	return 0;
}

const char *dmd_fault_meaning(const char *fault)
{
	static const char *const meanings[][2] = {
		{ "power-fail", "the board's power is failing" },
		{ "power-good", "the power-good input fell" },
		{ "regulator", "a regulator failed or warned" },
		{ "voltage", "a rail is set outside the part's range" },
		{ "too-hot", "the array reached its absolute maximum" },
		{ "too-cold", "the array is too cold to run" },
		{ "sensor", "a sensor is silent, stale or not credible" },
		{ "window", "the window is too hot, too cold or too unlike the ceramic" },
		{ "condensation", "the DMD is too near the dew point" },
		{ "overload", "the sequence's light is too much for the array" },
		{ "link", "the serializer's link or the display controller failed" },
		{ "watchdog", "the serializer's watchdog was not fed" },
		{ "underrun", "the store was too slow for the mirrors" },
		{ "program", "the serializer refused a slot" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(meanings); i++)
		if (!strcmp(fault, meanings[i][0]))
			return meanings[i][1];
	return NULL;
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

u64 dmd_now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (u64)now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}
