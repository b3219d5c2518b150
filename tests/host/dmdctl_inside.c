// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>

#include <core/handle.h>

#include "dmdctl_inside.h"

static unsigned int wanted_columns, wanted_rows;

void resize_parts(unsigned int columns, unsigned int rows)
{
	wanted_columns = columns;
	wanted_rows = rows;
}

/* The linker puts this between the library and the table of parts. */
typeof(dmd_part_get) __wrap_dmd_part_get, __real_dmd_part_get;

const struct dmd_part *__wrap_dmd_part_get(unsigned int index)
{
	const struct dmd_part *part = __real_dmd_part_get(index);
	static struct dmd_part resized;

	if (!part || !wanted_columns)
		return part;
	resized = *part;
	resized.array.columns = wanted_columns;
	resized.array.rows = wanted_rows;
	resized.array.group_rows = 0;
	return &resized;
}

void write_sequence(const struct dmd *dmd, const void *strip, size_t pitch)
{
	const struct drm_dmd_sequence *blob = dmd->planned_sequence;

	fwrite(blob, sizeof(*blob) + blob->num_entries * sizeof(*blob->entries), 1, stdout);
	fwrite(strip, pitch, blob->strip_rows, stdout);
}
