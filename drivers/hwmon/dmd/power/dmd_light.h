/* SPDX-License-Identifier: GPL-2.0-only */
/* The light, as the supervisor switches it. Each kind is a &struct dmd_light_kind. */
#ifndef DMD_LIGHT_H
#define DMD_LIGHT_H

#include <linux/dmd/supervisor.h>

struct dmd_light;

/**
 * enum dmd_light_control - how much say Linux has over a light
 * @DMD_LIGHT_BY_LEVEL: it can be dimmed
 * @DMD_LIGHT_BY_SWITCH: it is on or off
 * @DMD_LIGHT_BY_POWER: it may be on whenever the controller is enabled
 */
enum dmd_light_control {
	DMD_LIGHT_BY_LEVEL,
	DMD_LIGHT_BY_SWITCH,
	DMD_LIGHT_BY_POWER,
};

/**
 * struct dmd_ballast_ops - the lines of a lamp, which may sleep
 * @set_enable: switch the ballast. It stays off while &dmd_light.halted.
 * @set_fan: switch the lamp's fan, if Linux has a line to it
 * @is_lit: whether the ballast says that the lamp burns
 *
 * A line that cannot be set shows in &dmd_light_kind.get_fault.
 */
struct dmd_ballast_ops {
	void (*set_enable)(struct dmd_light *light, bool on);
	void (*set_fan)(struct dmd_light *light, bool on);
	bool (*is_lit)(struct dmd_light *light);
};

/**
 * struct dmd_light_kind - one kind of light, and how to switch it
 *
 * The operations may sleep and come one at a time, unless they say otherwise.
 * @init, and those from @halt on, may be NULL.
 *
 * @control: what @set_level can do
 * @steady: nothing announces a demand for it, so it counts as always on while it is
 *	permitted
 * @ballast: NULL unless it has to be struck, which is then not for @set_level to do
 * @init: take what the device tree names for it, for as long as @dev is bound. A light
 *	that the boot loader has turned on stays as it is.
 * @found_level: the level of that light, or 0; only a controller's light has this
 * @set_level: give @level of DMD_LEVEL_FULL, and none at 0
 * @get_least_ppm: a &dmd_light_demand.mean_ppm that the light has not been below
 *	since the last call, which was at least 50 ms ago
 * @off: turn it off before the mirrors park; an error means that it may still be on.
 * @crash_off: the same, without sleeping, and with no lock of its own
 * @halt: turn it off at a fault if that can be done at once. Any context, a crash
 *	included, and at any time; @off follows.
 * @stop: the mirrors have parked: take its other outputs low, and clear its fault
 * @feed: feed a watchdog of its own
 * @get_fault: why it has failed, in words, or NULL
 */
struct dmd_light_kind {
	enum dmd_light_control control;
	bool steady;
	const struct dmd_ballast_ops *ballast;
	int (*init)(struct dmd_light *light, struct device *dev);
	u16 (*found_level)(struct dmd_light *light);
	void (*set_level)(struct dmd_light *light, u16 level);
	u32 (*get_least_ppm)(struct dmd_light *light);
	int (*off)(struct dmd_light *light);
	int (*crash_off)(struct dmd_light *light);
	void (*halt)(struct dmd_light *light);
	void (*stop)(struct dmd_light *light);
	void (*feed)(struct dmd_light *light);
	const char *(*get_fault)(struct dmd_light *light);
};

/**
 * struct dmd_light - one DMD's light
 * @kind: what it is
 * @gates: the serializer's head, for a kind that uses its outputs; NULL if none is attached
 * @data: whatever &dmd_light_kind.init has set up
 * @may_lock: &dmd_light_kind.halt and crash_off may take a lock of another driver
 * @halted: there is a fault, so the light must stay off whatever level is set
 */
struct dmd_light {
	const struct dmd_light_kind *kind;
	struct dmd_port *gates;
	void *data;
	bool may_lock;
	bool halted;
};

extern const struct dmd_light_kind dmd_gated_light;

#endif
