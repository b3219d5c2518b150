/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_LINE_H
#define DMD_LINE_H

#include <linux/types.h>

struct device;
struct dmd_line;

/**
 * struct dmd_input - one DMD's use of a line that reports trouble
 * @trouble: called in any context when the line goes bad, unless it is masked
 * @line: NULL if the device tree names none
 * @node: in the line's list
 * @masks: this DMD may be keeping the line bad for a good reason
 */
struct dmd_input {
	void (*trouble)(struct dmd_input *input);
	struct dmd_line *line;
	struct list_head node;
	bool masks;
};

/* Takes the optional @name-gpios, on which @bad_value is trouble. */
int devm_dmd_input_init(struct dmd_input *input, struct device *dev, const char *name,
			bool bad_value, void (*trouble)(struct dmd_input *input));

/* Whether there is a line, and it has no interrupt */
bool dmd_input_is_polled(const struct dmd_input *input);

/* These may sleep. The first ignores masks, and is false where there is no line. */
bool dmd_input_reads_bad(const struct dmd_input *input);
bool dmd_input_is_bad(const struct dmd_input *input);
void dmd_input_mask(struct dmd_input *input, bool masks);

#endif
