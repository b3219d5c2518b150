/* SPDX-License-Identifier: GPL-2.0-only */
/* The way of an ungated light from its source to the array, and the shutter in that way. */
#ifndef DMD_BEAM_H
#define DMD_BEAM_H

#include <linux/dmd/light.h>

struct dmd_beam;

/* What the shutter and the enable have been told, and whether they have had their time */
enum dmd_beam_state {
	DMD_BEAM_BLOCKED,
	DMD_BEAM_OPENING,
	DMD_BEAM_OPEN,
	DMD_BEAM_CLOSING,
};

/**
 * struct dmd_shutter_ops - the lines of a shutter
 * @set: open or close it, without waiting. It may sleep.
 * @halt: close it if that can be done at once. Any context, a crash included.
 * @is_closed: 1 or 0 by its position input, or -ENODEV if there is none. It may sleep.
 */
struct dmd_shutter_ops {
	int (*set)(struct dmd_beam *beam, bool open);
	void (*halt)(struct dmd_beam *beam);
	int (*is_closed)(struct dmd_beam *beam);
};

/**
 * struct dmd_beam - one DMD's beam
 * @light: what the light is like. The rest means nothing unless it is ungated.
 * @shutter: NULL if there is none
 * @data: for @shutter
 * @state: where the light is
 * @burning: the source is kept on although its level is 0
 * @source_stuck: it burns whatever its enable says
 * @error: of the last &dmd_shutter_ops.set
 * @stuck: the shutter is not closed, though it has had its time
 * @dark: the serializer keeps the mirrors off wherever they would run 50/50
 */
struct dmd_beam {
	struct dmd_light_traits light;
	const struct dmd_shutter_ops *shutter;
	void *data;
	enum dmd_beam_state state;
	bool burning;
	bool source_stuck;
	int error;
	bool stuck;
	bool dark;
};

static inline bool dmd_beam_obeys_enable(const struct dmd_beam *beam)
{
	return beam->light.has_enable && !beam->source_stuck;
}

/* Nothing that Linux can do keeps the light off the array. */
static inline bool dmd_beam_is_loose(const struct dmd_beam *beam)
{
	return beam->light.ungated && !dmd_beam_obeys_enable(beam) &&
	       (!beam->light.has_shutter || beam->stuck);
}

/* Whether light may be falling on the array */
static inline bool dmd_beam_falls(const struct dmd_beam *beam)
{
	return beam->state != DMD_BEAM_BLOCKED || dmd_beam_is_loose(beam) ||
	       (beam->stuck && beam->burning);
}

#endif
