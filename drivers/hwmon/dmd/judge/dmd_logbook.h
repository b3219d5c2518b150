/* SPDX-License-Identifier: GPL-2.0-only */
/* What a service engineer asks first: how much the source has run, and the last faults. */
#ifndef DMD_LOGBOOK_H
#define DMD_LOGBOOK_H

#include <linux/types.h>

#define DMD_LOG_LINES		32
#define DMD_LOG_LINE_BYTES	192

/**
 * struct dmd_source_use - how much the light source has run
 * @past_seconds: before the probe, as user space has told
 * @past_strikes: likewise
 * @ms: since then, up to @noted_ms
 * @noted_ms: when it was last looked at
 * @on: whether it was on then
 */
struct dmd_source_use {
	u32 past_seconds;
	u32 past_strikes;
	u64 ms;
	u64 noted_ms;
	bool on;
};

/**
 * struct dmd_fault_log - the last faults, oldest first
 * @lines: one for each, in printable ASCII and with no line feed
 * @count: how many there are
 * @past: how many of them came before the probe
 */
struct dmd_fault_log {
	char lines[DMD_LOG_LINES][DMD_LOG_LINE_BYTES];
	unsigned int count;
	unsigned int past;
};

/* The source is @on from @now_ms until the next call. */
void dmd_use_note(struct dmd_source_use *use, bool on, u64 now_ms);
u64 dmd_use_seconds(const struct dmd_source_use *use);

/* Both take @text up to its first line feed, and as much of it as fits. */
void dmd_log_add(struct dmd_fault_log *log, const char *text);
/* The latest fault from before the probe, unless the log has it already */
void dmd_log_add_past(struct dmd_fault_log *log, const char *text);
/* Copies up to @size bytes of the lines from @offset on, and returns how many. */
size_t dmd_log_read(const struct dmd_fault_log *log, char *buf, size_t offset, size_t size);

#endif
