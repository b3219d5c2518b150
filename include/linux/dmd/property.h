/* SPDX-License-Identifier: GPL-2.0-only */
/* Numbers from a DMD's device-tree node, checked while it probes. */
#ifndef LINUX_DMD_PROPERTY_H
#define LINUX_DMD_PROPERTY_H

#include <linux/types.h>

struct device;

/**
 * struct dmd_property - a property and where it goes
 * @name: its name
 * @values: where its cells go; left as they are if it is absent
 * @count: how many cells it has
 * @min: least value of each
 * @max: greatest value of each
 * @required: it may not be absent
 */
struct dmd_property {
	const char *name;
	u32 *values;
	unsigned int count;
	u32 min;
	u32 max;
	bool required;
};

/* On an error, the log names the property, its value and the limit. */
int dmd_read_properties(struct device *dev, const struct dmd_property *list, unsigned int count);

/* Sets *@index to that of the string property's value in @choices, if it is present. */
int dmd_read_choice(struct device *dev, const char *name, const char *const *choices,
		    unsigned int count, unsigned int *index);

#endif
