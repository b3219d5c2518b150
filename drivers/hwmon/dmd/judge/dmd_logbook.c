// SPDX-License-Identifier: GPL-2.0-only
/*
 * A lamp may strike, and a fault may come, before user space has restored the past. So the
 * two are kept apart. A board may have no clock, so the log is never sorted by its times.
 */

#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "dmd_logbook.h"

void dmd_use_note(struct dmd_source_use *use, bool on, u64 now_ms)
{
	if (use->on)
		use->ms += now_ms - use->noted_ms;
	use->noted_ms = now_ms;
	use->on = on;
}

u64 dmd_use_seconds(const struct dmd_source_use *use)
{
	return use->past_seconds + div_u64(use->ms, MSEC_PER_SEC);
}

static void dmd_log_clean(char *line, const char *text)
{
	unsigned int i;

	for (i = 0; i < DMD_LOG_LINE_BYTES - 1 && text[i] && text[i] != '\n'; i++)
		line[i] = text[i] >= ' ' && text[i] <= '~' ? text[i] : '?';
	line[i] = '\0';
}

static void dmd_log_make_room(struct dmd_fault_log *log)
{
	if (log->count < DMD_LOG_LINES)
		return;

	memmove(log->lines, log->lines + 1, --log->count * DMD_LOG_LINE_BYTES);
	if (log->past)
		log->past--;
}

void dmd_log_add(struct dmd_fault_log *log, const char *text)
{
	dmd_log_make_room(log);
	dmd_log_clean(log->lines[log->count++], text);
}

void dmd_log_add_past(struct dmd_fault_log *log, const char *text)
{
	char line[DMD_LOG_LINE_BYTES] = "";

	dmd_log_clean(line, text);
	if (!*line || log->count - log->past == DMD_LOG_LINES)
		return;
	for (unsigned int i = 0; i < log->count; i++)
		if (!strcmp(log->lines[i], line))
			return;

	dmd_log_make_room(log);
	memmove(log->lines + log->past + 1, log->lines + log->past,
		(log->count++ - log->past) * DMD_LOG_LINE_BYTES);
	memcpy(log->lines[log->past++], line, sizeof(line));
}

size_t dmd_log_read(const struct dmd_fault_log *log, char *buf, size_t offset, size_t size)
{
	size_t at = 0, done = 0;

	for (unsigned int i = 0; i < log->count; i++) {
		const char *letter = log->lines[i];

		do {
			if (at++ >= offset && done < size)
				buf[done++] = *letter ?: '\n';
		} while (*letter++);
	}

	return done;
}
