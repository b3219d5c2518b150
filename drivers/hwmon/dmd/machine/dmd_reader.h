/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_READER_H
#define DMD_READER_H

#include <linux/errno.h>
#include <linux/types.h>

/* The longest failure of the sensor's bus that is ridden through, and how often it is tried */
#define DMD_GAP_MS	1000
#define DMD_RETRY_MS	50

struct dmd_reader;

/**
 * struct dmd_reader_ops - the array's sensor, as the board has it
 * @attempt: read it once. -EAGAIN means that it has no result to trust for
 *	another *@wait_ms, and -ENODATA that it answers but its diode is open.
 * @forget: its supply has come on, so nothing that is known of it still applies
 * @sleep: let at least @ms pass
 * @now_ms: a monotonic clock
 */
struct dmd_reader_ops {
	int (*attempt)(struct dmd_reader *reader, s32 *mc, s64 *wait_ms);
	void (*forget)(struct dmd_reader *reader);
	void (*sleep)(struct dmd_reader *reader, u32 ms);
	u64 (*now_ms)(struct dmd_reader *reader);
};

/**
 * struct dmd_reader - gets a reading from the array's sensor
 * @ops: the sensor
 * @first_result_ms: for a sensor that cannot say when it has converted for the first
 *	time, the longest that this takes; otherwise 0
 */
struct dmd_reader {
	const struct dmd_reader_ops *ops;
	u32 first_result_ms;
};

enum dmd_read_mode {
	DMD_READ_NOW,		/* the mirrors run: no reading is better than a late one */
	DMD_READ_SETTLED,	/* wait for a sensor whose settings have changed */
	DMD_READ_WOKEN,		/* and for one whose supply has just come on, or a failed bus */
};

/* Whether @error only means that no reading came. The other two are the sensor's own answer. */
static inline bool dmd_is_gap(int error)
{
	return error && error != -ENODATA && error != -ESTALE;
}

/*
 * One caller at a time. May take as long as the bus's timeouts. -ESTALE means that
 * the sensor answers, but not with a reading of the last second.
 */
int dmd_reader_read(struct dmd_reader *reader, enum dmd_read_mode mode, s32 *mc);

#endif
