/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The supervisor's decisions. This knows no device, lock or thread, so it runs on
 * the host too. It acts through &struct dmd_power, and its caller serializes it.
 */
#ifndef DMD_MACHINE_H
#define DMD_MACHINE_H

#include "../judge/dmd_air.h"
#include "../judge/dmd_die.h"
#include "dmd_config.h"
#include "dmd_reader.h"
#include "dmd_retry.h"
#include "dmd_wheel.h"

/**
 * enum dmd_state - what the DMD is doing
 * @DMD_STATE_OFF: every rail is off
 * @DMD_STATE_INHERITED: on since boot, and no serializer has parked it yet
 * @DMD_STATE_STUCK: parked, with a rail that will not go off
 * @DMD_STATE_WAKING: only logic is on, or a controller since boot, until the sensor is read
 * @DMD_STATE_PREPARED: running, and light is forbidden
 * @DMD_STATE_ENABLED: running, and light is permitted
 * @DMD_STATE_RESTING: running in the dark until &dmd_machine.rest_end_ms
 */
enum dmd_state {
	DMD_STATE_OFF,
	DMD_STATE_INHERITED,
	DMD_STATE_STUCK,
	DMD_STATE_WAKING,
	DMD_STATE_PREPARED,
	DMD_STATE_ENABLED,
	DMD_STATE_RESTING,
};

/* What the display driver has last asked for. No fault changes it. */
enum dmd_wanted {
	DMD_WANT_OFF,
	DMD_WANT_DARK,
	DMD_WANT_LIGHT,
};

/* What keeps the light below the level that was asked for */
enum dmd_dimming {
	DMD_DIMMING_NONE,
	DMD_DIMMING_DENSITY,
	DMD_DIMMING_HEAT,
	DMD_DIMMING_SOURCE,
	DMD_DIMMING_FAN,
};

/**
 * struct dmd_fault_event - something to log, or to notify user space of
 * @kind: a fault has stopped the DMD, powering down went wrong, the latch has changed,
 *	a retry is due, there will be no more, or video has come from a receiver
 * @fault: which
 * @why: in words, for the first two
 */
struct dmd_fault_event {
	enum {
		DMD_REPORT_TRIP,
		DMD_REPORT_DOWN,
		DMD_REPORT_LATCH,
		DMD_REPORT_RETRY,
		DMD_REPORT_GAVE_UP,
		DMD_REPORT_SIGNAL,
	} kind;
	enum dmd_fault fault;
	char why[DMD_WHY_BYTES];
};

struct dmd_machine;

/**
 * struct dmd_machine_ops - the machine's surroundings
 * @now_ms: a monotonic clock
 * @report: pass an event up, which is the only call upwards. It must not wait.
 */
struct dmd_machine_ops {
	u64 (*now_ms)(const struct dmd_machine *m);
	void (*report)(struct dmd_machine *m, const struct dmd_fault_event *event);
};

/**
 * struct dmd_machine - one DMD's state
 * @ops: its surroundings
 * @config: its board
 * @power: its rails, pins, port and light
 * @heat: the array's temperature
 * @die: the light's history, for a sensor on the die
 * @air: the window and the air
 * @wheel: the colour wheel
 * @cooling: the light's source and the fan
 * @interlock: what it has done since it was last rearmed
 * @lamp: the lamp, if there is one
 * @worst_ppm: the landed duty cycle by which the array is derated
 * @wanted: what it is asked to do
 * @patterns: it is asked to play patterns, which only their owner may start again
 * @interrupted: somebody has ended the light, and the fault has not been cleared since
 * @unasked: the next request for power is the probe's own, and so ends no fault
 * @no_signal: a receiver has no steady video, so the DMD acts as if asked to be off
 * @boot_level: the level of the boot loader's picture while that is kept lit; otherwise 0
 * @state: what it is doing
 * @suspended: no hardware may be touched
 * @port_asleep: the serializer may not be touched, whatever @suspended says
 * @fault: the latched fault
 * @retry: what is being done about it
 * @held: that fault has left the mirrors running, all off, since the light cannot be blocked
 * @uncooled: such a light makes the array too hot even though it is unpowered
 * @sensor_woke: the sensor last answered only once logic was on
 * @demand: the light that is asked for
 * @requested: the backlight's level
 * @level: the master level that is applied
 * @least_level: the lowest @level since @noted_ms
 * @dimming: why @level is below @requested
 * @idle: the serializer has been asked to run 50/50
 * @missed: the last attempt to read the sensor failed, and that is being ridden through
 * @up_ms: when power-up ended
 * @read_ms: when the sensor was last read while the mirrors ran
 * @ticked_ms: when dmd_machine_tick() last ran
 * @noted_ms: when the light was last noted in @die
 * @light_ms: no light comes before then
 * @beam_ms: when a beam that is opening or closing has done so
 * @idle_ms: when video that is dark gives way to 50/50; 0 while there is none
 * @rest_end_ms: when resting ends
 * @hold_end_ms: it does not end before then, unless the DMD is told to go off
 * @steady_ms: when the receiver's video counts as steady; 0 while it has none
 * @ran_ms: running time that has yet to be added to the wear
 */
struct dmd_machine {
	const struct dmd_machine_ops *ops;
	const struct dmd_config *config;
	struct dmd_power *power;
	struct dmd_heat heat;
	struct dmd_die die;
	struct dmd_air air;
	struct dmd_cooling cooling;
	enum dmd_interlock interlock;
	struct dmd_wheel_watch wheel;
	struct dmd_lamp lamp;
	u32 worst_ppm;
	enum dmd_wanted wanted;
	bool patterns;
	bool interrupted;
	bool unasked;
	bool no_signal;
	u16 boot_level;
	enum dmd_state state;
	bool suspended;
	bool port_asleep;
	enum dmd_fault fault;
	struct dmd_retry retry;
	bool held;
	bool uncooled;
	bool sensor_woke;
	struct dmd_light_demand demand;
	u16 requested;
	u16 level;
	u16 least_level;
	enum dmd_dimming dimming;
	bool idle;
	bool missed;
	u64 up_ms;
	u64 read_ms;
	u64 ticked_ms;
	u64 noted_ms;
	u64 light_ms;
	u64 beam_ms;
	u64 idle_ms;
	u64 rest_end_ms;
	u64 hold_end_ms;
	u64 steady_ms;
	u32 ran_ms;
};

static inline u64 dmd_now_ms(const struct dmd_machine *m)
{
	return m->ops->now_ms(m);
}

static inline bool dmd_is_running(const struct dmd_machine *m)
{
	return m->state >= DMD_STATE_PREPARED;
}

/* What is wanted, given the video that arrives and the boot loader's picture */
static inline enum dmd_wanted dmd_aim(const struct dmd_machine *m)
{
	if (m->no_signal)
		return DMD_WANT_OFF;

	return m->boot_level ? DMD_WANT_LIGHT : m->wanted;
}

/* For the source's hours. One with no enable counts only while its light is used. */
static inline bool dmd_source_burns(const struct dmd_machine *m)
{
	return m->level || m->power->beam.burning;
}

/* Nothing else is ever retried. */
static inline bool dmd_wants_video(const struct dmd_machine *m)
{
	return m->wanted != DMD_WANT_OFF && !m->no_signal && !m->patterns;
}

/* For how long a fan has been needed */
static inline u64 dmd_cooled_ms(const struct dmd_machine *m)
{
	if (!dmd_is_running(m) || (m->state == DMD_STATE_RESTING && !m->power->beam.burning))
		return 0;

	return dmd_now_ms(m) - m->up_ms;
}

/* Whether there is a sensor to read just now */
static inline bool dmd_can_sense(const struct dmd_machine *m)
{
	return !m->suspended && (!m->config->sensor_needs_logic || m->state >= DMD_STATE_WAKING);
}

/* One that is switched off has not failed. */
static inline bool dmd_sensor_has_failed(const struct dmd_machine *m)
{
	return dmd_can_sense(m) && m->heat.verdict == DMD_FAULT_SENSOR;
}

/* How to read it. It has been @woken if dmd_machine_prepare() has just returned -EAGAIN. */
static inline enum dmd_read_mode dmd_sense_mode(const struct dmd_machine *m, bool woken)
{
	if (dmd_is_running(m))
		return DMD_READ_NOW;

	return woken ? DMD_READ_WOKEN : DMD_READ_SETTLED;
}

/* From the top down; each file calls only those after it. */

/* dmd_monitor.c: what happens by itself */
void dmd_machine_sense(struct dmd_machine *m, int error, s32 mc);
/* When to read the sensor next, after a reading that began at @began_ms */
u64 dmd_machine_sense_due_ms(const struct dmd_machine *m, u64 began_ms);
void dmd_machine_sense_air(struct dmd_machine *m, const struct dmd_air_reading *reading);
/* To be called at any alarm, and when dmd_machine_due_ms() has come; U64_MAX is never. */
void dmd_machine_tick(struct dmd_machine *m);
u64 dmd_machine_due_ms(const struct dmd_machine *m);

/* dmd_signal.c: the part of a tick that follows a receiver's signal-present line */
void dmd_follow_signal(struct dmd_machine *m);

/* dmd_boot.c: what is found on, and what starts unasked */
/* Deals with whatever &dmd_power.live and &dmd_power.started say was found on. */
int dmd_machine_inherit(struct dmd_machine *m);
/* A serializer has come, and has parked the mirrors. */
int dmd_machine_adopt(struct dmd_machine *m);
/* Takes a controller over, or starts it. It is called as dmd_machine_prepare() is. */
int dmd_machine_boot(struct dmd_machine *m, int error, s32 mc, bool again);

/* dmd_state.c: what is asked for; see <linux/dmd/supervisor.h> */
void dmd_machine_init(struct dmd_machine *m, const struct dmd_machine_ops *ops,
		      const struct dmd_config *config, struct dmd_power *power);
/*
 * Takes a new reading, or an error if there is none. After -EAGAIN logic has been
 * switched on: read the sensor again, and pass that on with @again set.
 */
int dmd_machine_prepare(struct dmd_machine *m, int error, s32 mc, bool again);
/* Likewise, for DMD_REPORT_SIGNAL, and for DMD_REPORT_RETRY with &dmd_config.self_recovery */
int dmd_machine_retry(struct dmd_machine *m, int error, s32 mc, bool again);
int dmd_machine_enable(struct dmd_machine *m);
int dmd_machine_set_demand(struct dmd_machine *m, const struct dmd_light_demand *demand);
/* After that: 0 if its program may be armed, -EIO if not, or the milliseconds to ask again in */
int dmd_machine_await_beam(struct dmd_machine *m);
void dmd_machine_disable(struct dmd_machine *m);
void dmd_machine_unprepare(struct dmd_machine *m);
/* With no rest */
void dmd_machine_power_off(struct dmd_machine *m);
/* After that, for as long as the serializer's registers may be out of reach */
void dmd_machine_let_port_sleep(struct dmd_machine *m, bool asleep);
/* A fault that is nobody's but the user's, and so is not retried */
void dmd_machine_interrupt(struct dmd_machine *m, enum dmd_fault fault, const char *why);
/* Ends the interlock's latch, and lets video that is wanted return. -EBUSY if it is open. */
int dmd_machine_rearm(struct dmd_machine *m);
void dmd_switch_off(struct dmd_machine *m);
enum dmd_fault dmd_take_down(struct dmd_machine *m);
/* Powers up as dmd_machine_prepare() does, but leaves what is wanted as it is. */
int dmd_start_up(struct dmd_machine *m, int error, s32 mc, bool again);
/* Lets go of the boot loader's picture, and does no more than is wanted. */
void dmd_step_back(struct dmd_machine *m);
/* Powers down, latches @fault, which &dmd_power.why explains, and plans a retry. */
void dmd_trip(struct dmd_machine *m, enum dmd_fault fault);
/* @fault, unless holding the mirrors off has answered it already */
enum dmd_fault dmd_unless_held(const struct dmd_machine *m, enum dmd_fault fault);
/* Trips on a fault of the supplies, serializer or light, and tries a stuck rail again. */
void dmd_check_faults(struct dmd_machine *m);

/* dmd_interlock.c */
/* Its fault, once for each time that &dmd_machine.interlock stops being closed */
enum dmd_fault dmd_judge_interlock(struct dmd_machine *m);
int dmd_release_interlock(struct dmd_machine *m);
enum dmd_retry_class dmd_machine_retry_class(const struct dmd_machine *m);

/* dmd_verdict.c: each fault comes with its explanation in &dmd_power.why. */
enum dmd_fault dmd_take_reading(struct dmd_machine *m, int error, s32 mc);
enum dmd_fault dmd_judge_air(struct dmd_machine *m);
void dmd_derate(struct dmd_machine *m, u32 worst_ppm);

/* dmd_wheel.c: brings &dmd_machine.wheel up to date, while the mirrors run. */
enum dmd_fault dmd_check_wheel(struct dmd_machine *m);

/* dmd_level.c */
u32 dmd_applied_uw(const struct dmd_machine *m);
s32 dmd_present_array_mc(const struct dmd_machine *m);
/* How far the light that is asked for would take the array past its setpoint, if never dimmed */
s32 dmd_excess_mc(const struct dmd_machine *m);
void dmd_note_light(struct dmd_machine *m);
/* For as long as any reading goes back, a steady light has been between these levels. */
void dmd_note_old_light(struct dmd_machine *m, u16 least, u16 most);
void dmd_apply_level(struct dmd_machine *m);
/* Whether an exact @demand may begin */
bool dmd_demand_may_start(const struct dmd_machine *m, const struct dmd_light_demand *demand,
			  char *why, size_t why_size);
/* The highest &dmd_light_demand.mean_ppm with which the heat lets one begin */
u32 dmd_max_mean_ppm(const struct dmd_machine *m);
/* The fault of a light that Linux cannot switch, if it is too much just now */
enum dmd_fault dmd_judge_unswitched_light(struct dmd_machine *m);
/* Both return the fault of a demand that is too much and cannot be dimmed. */
enum dmd_fault dmd_apply_demand(struct dmd_machine *m, const struct dmd_light_demand *demand);
enum dmd_fault dmd_regulate_level(struct dmd_machine *m);
/* In place of that, while the next reading is @late_ms overdue */
enum dmd_fault dmd_regulate_blind(struct dmd_machine *m, u32 late_ms);

/* dmd_keep_lamp.c. For a light that has no ballast, these change nothing. */
void dmd_init_lamp(struct dmd_machine *m);
/* Its fan may have had no power while nothing watched, so cooling begins again. */
void dmd_resume_lamp(struct dmd_machine *m);
/* Strikes it or puts it out, for a @level that is wanted. Returns the level that it can give. */
u16 dmd_tend_lamp(struct dmd_machine *m, u16 level);
enum dmd_fault dmd_check_lamp(struct dmd_machine *m);
/* An exact @demand needs a light that is steady. */
bool dmd_lamp_suits(const struct dmd_machine *m, const struct dmd_light_demand *demand, char *why,
		    size_t why_size);

/* dmd_ungated.c. For any other light these do nothing, and find nothing in the way. */
/* The source is about to come on. */
void dmd_darken(struct dmd_machine *m);
/* The source has been given @level, which is about to become &dmd_machine.level. */
void dmd_steer_beam(struct dmd_machine *m, u16 level);
/* After dmd_power_block_beam(), which has no clock */
void dmd_note_closing(struct dmd_machine *m);
/* When dmd_check_beam() next has something to do, or U64_MAX */
u64 dmd_beam_due_ms(const struct dmd_machine *m);
enum dmd_fault dmd_check_beam(struct dmd_machine *m);
/* The same before a power-up, for which it waits until a beam that is closing has closed */
enum dmd_fault dmd_await_blocked(struct dmd_machine *m);
/* Whether the mirrors keep running, all off, unless that would harm the DMD */
bool dmd_must_stay_off(const struct dmd_machine *m);
bool dmd_may_park(const struct dmd_machine *m);
enum dmd_fault dmd_uncooled_fault(struct dmd_machine *m, s32 array_mc, s32 limit_mc);
/* Keeps &dmd_machine.uncooled up to date, and returns that fault when it becomes set. */
enum dmd_fault dmd_judge_parked_heat(struct dmd_machine *m, s32 array_mc);

#endif
