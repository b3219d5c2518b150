/* SPDX-License-Identifier: GPL-2.0-only */
/* The supervisor, as the panel and the serializer see it. */
#ifndef LINUX_DMD_SUPERVISOR_H
#define LINUX_DMD_SUPERVISOR_H

#include <linux/dmd/light.h>
#include <linux/dmd/part.h>
#include <linux/types.h>

struct device;
struct dmd_port;
struct dmd_supervisor;
struct work_struct;

/**
 * enum dmd_retry_class - what may power a DMD up again after a fault
 * @DMD_RETRY_NEEDLESS: there is no fault
 * @DMD_RETRY_WHEN_GONE: a retry, once the cause is seen to have gone, however long that takes
 * @DMD_RETRY_BY_TRYING: a retry, which is the only way to learn whether the cause has gone
 * @DMD_RETRY_BY_MODESET: only a modeset, or the first commit of a new DRM master
 * @DMD_RETRY_NEVER: nothing, until somebody has rearmed the interlock
 */
enum dmd_retry_class {
	DMD_RETRY_NEEDLESS,
	DMD_RETRY_WHEN_GONE,
	DMD_RETRY_BY_TRYING,
	DMD_RETRY_BY_MODESET,
	DMD_RETRY_NEVER,
};

/* Why a serializer has stopped by itself */
enum dmd_port_fault {
	DMD_PORT_OK,
	DMD_PORT_POWER_FAIL,
	DMD_PORT_WATCHDOG,
	DMD_PORT_UNDERRUN,
	DMD_PORT_PROGRAM,
	DMD_PORT_RESET_LOST,
	DMD_PORT_LINK_LOST,
	DMD_PORT_WHEEL,
};

/**
 * struct dmd_wheel_status - a colour wheel, as its serializer sees it
 * @goal_rpm: the speed that it is being driven to, or 0 if its motor is off
 * @rpm: that of its last turn, or 0 if that was under two thirds of @goal_rpm
 * @locked: it is in step with the frames, so light may pass
 * @lit_ppm: the share of a frame that the latest video lights through it
 */
struct dmd_wheel_status {
	u32 goal_rpm;
	u32 rpm;
	bool locked;
	u32 lit_ppm;
};

/**
 * struct dmd_port_ops - how the supervisor runs the mirrors of a serializer's head
 *
 * All but @halt may sleep. None calls back into the supervisor. @rest and @sample
 * take long, so they come from an ordinary worker, one at a time, and may overlap
 * any of the others. Those come one at a time, from real-time threads, and wait
 * for no lock that a commit, an upload or a reader of sysfs may hold while asleep.
 *
 * @start: clear old faults, drive the link and wait up to @timeout_ms for it to
 *	be ready. Returns the DMD type that the back end reports, or an error.
 * @stop: take every pin towards the DMD low
 * @unpark: run the mirrors, dark and 50/50 until they are given a picture. The
 *	light goes off by itself unless @feed is called every @watchdog_ms.
 * @park: turn the light off, drop the picture, park, and wait for that
 * @halt: turn the light off and begin to park, without waiting. Any context, at any
 *	time; @park follows.
 * @set_idle: while @idle, run the mirrors 50/50 in the place of video, whose commits
 *	go on; afterwards show its last frame again. It need only begin the change.
 *	Patterns play regardless.
 * @set_dark: while @dark, keep every mirror off wherever they would run 50/50 or rest. It
 *	need only begin the change. Only a light that is &dmd_light_traits.ungated has it
 *	called. For such a light, @unpark and @halt set it, and @halt does not park.
 * @redraw: the DMD runs again after a fault, with no modeset: send the picture anew.
 *	It need only begin that.
 * @feed: feed the watchdog
 * @get_fault: whether the serializer has stopped by itself, and why
 * @get_wheel: look at the colour wheel, if the light has one. @stop turns its motor off.
 * @rest: run the mirrors dark, each being on for its byte of @duty (row by row,
 *	255 is always), or 50/50 on an error. It does nothing if the head has
 *	been enabled again meanwhile.
 * @sample: write to @duty the share of time that each mirror of @row is now on,
 *	255 being always. Each result is an unbiased estimate. Returns -EAGAIN if
 *	the picture changed meanwhile and -ENODATA if the mirrors run 50/50.
 */
struct dmd_port_ops {
	int (*start)(struct dmd_port *port, unsigned int timeout_ms);
	void (*stop)(struct dmd_port *port);
	int (*unpark)(struct dmd_port *port, unsigned int watchdog_ms);
	int (*park)(struct dmd_port *port);
	void (*halt)(struct dmd_port *port);
	void (*set_idle)(struct dmd_port *port, bool idle);
	void (*set_dark)(struct dmd_port *port, bool dark);
	void (*redraw)(struct dmd_port *port);
	void (*feed)(struct dmd_port *port);
	enum dmd_port_fault (*get_fault)(struct dmd_port *port);
	void (*get_wheel)(struct dmd_port *port, struct dmd_wheel_status *status);
	int (*rest)(struct dmd_port *port, const u8 *duty);
	int (*sample)(struct dmd_port *port, unsigned int row, u8 *duty);
};

/**
 * struct dmd_gate_ops - a head's outputs to a light source: its gates and its level
 *
 * The first two are called as those of &struct dmd_port_ops are.
 *
 * @set_level: scale every slot's level by @level of DMD_LEVEL_FULL; 0 shuts the gates
 * @get_least_ppm: a &dmd_light_demand.mean_ppm that the gates have not been below
 *	since the last call, which was at least 50 ms ago
 * @crash_shut: shut the gates, without sleeping or locking
 */
struct dmd_gate_ops {
	void (*set_level)(struct dmd_port *port, u16 level);
	u32 (*get_least_ppm)(struct dmd_port *port);
	void (*crash_shut)(struct dmd_port *port);
};

/**
 * enum dmd_interlock - a lid's switch, or a key's
 * @DMD_INTERLOCK_CLOSED: it has not been open
 * @DMD_INTERLOCK_TRIPPED: it has, and is closed again
 * @DMD_INTERLOCK_OPEN: it is open now
 */
enum dmd_interlock {
	DMD_INTERLOCK_CLOSED,
	DMD_INTERLOCK_TRIPPED,
	DMD_INTERLOCK_OPEN,
};

/* A serializer's curve from level to drive is this many straight lines, of so many levels each. */
#define DMD_CURVE_SPANS	64
#define DMD_CURVE_SPAN	1024

/**
 * struct dmd_source_ops - a head's interlock input and its drive outputs
 *
 * They are called as those of &struct dmd_port_ops are, but also while the DMD is off.
 *
 * @get_interlock: what the input has done since @rearm
 * @rearm: let the head give light again, if the input is closed
 * @set_curve: give red, green or blue the DMD_CURVE_SPANS + 1 rising @drives, of which the
 *	last is for the full level. The light is off, and stays so until all three are set.
 */
struct dmd_source_ops {
	enum dmd_interlock (*get_interlock)(struct dmd_port *port);
	void (*rearm)(struct dmd_port *port);
	void (*set_curve)(struct dmd_port *port, unsigned int colour, const u16 *drives);
};

/**
 * struct dmd_port - the supervisor's handle on the serializer's head that runs its DMD
 * @ops: its link and its mirrors
 * @crash_ops: @halt, @park and @stop for a kernel that is going down. They neither
 *	sleep nor lock, and give up after a bounded time.
 * @gate_ops: its outputs to the light
 * @source_ops: NULL if it has no interlock input and no drive outputs
 * @halted: the supervisor has found a fault, so @start and @unpark stop waiting,
 *	within 500 us, and return -ECANCELED. The supervisor sets and clears it.
 */
struct dmd_port {
	const struct dmd_port_ops *ops;
	const struct dmd_port_ops *crash_ops;
	const struct dmd_gate_ops *gate_ops;
	const struct dmd_source_ops *source_ops;
	bool halted;
};

/**
 * struct dmd_light_demand - the light that a program asks for at full master level
 * @mean_ppm: share of the board's optical power, over the worst 100 ms
 * @peak_level: highest level of any slot, which is rated as if all its gates were open
 * @exact: it may not be dimmed, neither by heat nor by the backlight
 */
struct dmd_light_demand {
	u32 mean_ppm;
	u16 peak_level;
	bool exact;
};

/* The part, with the device tree's overrides. */
const struct dmd_part *dmd_supervisor_part(const struct dmd_supervisor *sv);

/* What its light is like */
const struct dmd_light_traits *dmd_supervisor_light(const struct dmd_supervisor *sv);

/* Whether a serializer runs the mirrors. If not, TI's display controller does. */
bool dmd_supervisor_has_serializer(const struct dmd_supervisor *sv);

/* A DMD that needs a serializer stays off without one. Detaching powers down before it returns. */
int dmd_supervisor_attach(struct dmd_supervisor *sv, struct dmd_port *port);
void dmd_supervisor_detach(struct dmd_supervisor *sv);

/* Powers down now, with no rest, for suspend and shutdown. */
void dmd_supervisor_power_off(struct dmd_supervisor *sv);
/* After that. While the port is @asleep, not even its interlock input is read. */
void dmd_supervisor_let_port_sleep(struct dmd_supervisor *sv, bool asleep);

/* The head has stopped by itself: call @get_fault soon to see why. Any context. */
void dmd_supervisor_alert(struct dmd_supervisor *sv);

/* Powers down with the fault "stopped", unless the DMD is not wanted on and no lamp burns. */
void dmd_supervisor_end_light(struct dmd_supervisor *sv);
/* Likewise with the fault "dead-man", but from any context and without waiting */
void dmd_supervisor_expire(struct dmd_supervisor *sv);

/* Whether it is patterns that are wanted. No fault is retried while they are. */
void dmd_supervisor_want_patterns(struct dmd_supervisor *sv, bool patterns);

/* The class of the present fault */
enum dmd_retry_class dmd_supervisor_retry_class(struct dmd_supervisor *sv);
/* Whether a stop or a dead-man time has come since the DMD was last free of faults */
bool dmd_supervisor_was_interrupted(struct dmd_supervisor *sv);

/* Whether an exact @demand may run now; if not, -EINVAL and the reason in @why. */
int dmd_supervisor_check_demand(struct dmd_supervisor *sv, const struct dmd_light_demand *demand,
				char *why, size_t why_size);

/*
 * Announces @demand before its program is armed. On return the master level suits
 * it, so a program that it does not suit must have been stopped. A shutter has then
 * opened too, for which this sleeps. An error means that the DMD is off, normally for
 * a fault, and the program must not be armed.
 */
int dmd_supervisor_set_demand(struct dmd_supervisor *sv, const struct dmd_light_demand *demand);

/* The rest is for the driver that binds the DMD's device-tree node. */

/*
 * Checks the node against its part. Switches nothing on. On a board that does not recover
 * by itself, @offer is queued when a modeset could end a fault.
 */
struct dmd_supervisor *devm_dmd_supervisor_create(struct device *dev, struct work_struct *offer);

/* Whether the video comes through a receiver, so that no display driver will call. */
bool dmd_supervisor_is_portless(const struct dmd_supervisor *sv);

/*
 * Once the whole node has been found good: takes over a controller that the boot loader
 * has started, or starts it. @level is the backlight's first, and is lowered to that of
 * a picture that is kept. Returns whether the backlight begins switched on, which it
 * does unless nothing else would keep the light off until there is video.
 */
bool dmd_supervisor_boot(struct dmd_supervisor *sv, u32 *level);

/*
 * Clears a latched fault whose cause is gone, and powers up with the mirrors dark. This
 * request and the next three stand even if a fault keeps them from being met.
 */
void dmd_supervisor_prepare(struct dmd_supervisor *sv);
/* Returns at once. The mirrors rest in the background, and then power goes. */
void dmd_supervisor_unprepare(struct dmd_supervisor *sv);

/* Permit and forbid light. Disabling forgets the demand. */
void dmd_supervisor_enable(struct dmd_supervisor *sv);
void dmd_supervisor_disable(struct dmd_supervisor *sv);

/* The master level that the user asks for. The limits may leave less. */
void dmd_supervisor_request_level(struct dmd_supervisor *sv, u16 level);

/* Tells the wear service which of the SoC's connectors feeds a controller. */
void dmd_supervisor_set_connector(struct dmd_supervisor *sv, const char *name);

/* Between the two, the DMD is off and the supervisor touches no hardware. */
void dmd_supervisor_suspend(struct dmd_supervisor *sv);
void dmd_supervisor_resume(struct dmd_supervisor *sv);

#endif
