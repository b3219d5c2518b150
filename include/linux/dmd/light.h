/* SPDX-License-Identifier: GPL-2.0-only */
/* What the display driver and the compiler know of the light. Builds on the host too. */
#ifndef LINUX_DMD_LIGHT_H
#define LINUX_DMD_LIGHT_H

#include <linux/dmd/wheel.h>
#include <linux/types.h>

/**
 * struct dmd_light_traits - what a kind of light is like, and what the board has fitted to it
 *
 * All zero is red, green and blue sources that the serializer gates. The traits are
 * independent of each other, and code asks for a trait, never for a kind.
 *
 * @ungated: the gates do not switch it, so the mirrors alone time it, and it has one level
 * @has_wheel: a wheel colours it. An @ungated light without one is monochrome.
 * @has_shutter: a shutter can keep it off the array
 * @has_enable: a line can switch its source off
 * @open_us: from asking for it until all of it falls on the array
 * @close_us: from then withdrawing that until none does
 * @wheel: the wheel, if it has one
 */
struct dmd_light_traits {
	bool ungated;
	bool has_wheel;
	bool has_shutter;
	bool has_enable;
	u32 open_us;
	u32 close_us;
	struct dmd_wheel wheel;
};

static inline bool dmd_light_is_monochrome(const struct dmd_light_traits *light)
{
	return light->ungated && !light->has_wheel;
}

#endif
