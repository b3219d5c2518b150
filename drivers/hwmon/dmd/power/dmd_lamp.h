/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_LAMP_H
#define DMD_LAMP_H

#include "dmd_power.h"

/**
 * struct dmd_lamp_times - the worst cases of a lamp and its ballast
 * @strike_ms: from the enable until the lit signal
 * @tries: how many strikes in a row may fail
 * @retry_ms: the pause after one that has
 * @warm_up_ms: from the lit signal until the light is steady
 * @cool_down_ms: from going out until it may be struck, and needs no fan
 * @linger_ms: how long it burns on when its light is no longer wanted
 */
struct dmd_lamp_times {
	u32 strike_ms;
	u32 tries;
	u32 retry_ms;
	u32 warm_up_ms;
	u32 cool_down_ms;
	u32 linger_ms;
};

/* The ballast is enabled from DMD_LAMP_STRIKING on. */
enum dmd_lamp_state {
	DMD_LAMP_COLD,
	DMD_LAMP_COOLING,
	DMD_LAMP_STRIKING,
	DMD_LAMP_WARMING,
	DMD_LAMP_LIT,
};

/**
 * struct dmd_lamp - what is known of a lamp. All zero is a light that is not one.
 * @times: the board's
 * @state: what it is doing
 * @lit: its lit signal, as last read
 * @stuck: that is active, although the ballast has not been enabled for a while
 * @awaited: its light is wanted, and it has yet to give any
 * @strikes: how often the ballast has been enabled
 * @failures: how many strikes in a row have failed
 * @began_ms: when @state began
 * @ends_ms: when @state ends by itself, if it does
 * @ready_ms: no strike comes before then
 * @linger_ms: when it goes out for not being wanted; 0 while it is wanted
 * @looked_ms: when the lit signal was last read
 */
struct dmd_lamp {
	const struct dmd_lamp_times *times;
	enum dmd_lamp_state state;
	bool lit;
	bool stuck;
	bool awaited;
	u32 strikes;
	u32 failures;
	u64 began_ms;
	u64 ends_ms;
	u64 ready_ms;
	u64 linger_ms;
	u64 looked_ms;
};

static inline bool dmd_lamp_is_enabled(const struct dmd_lamp *lamp)
{
	return lamp->state >= DMD_LAMP_STRIKING;
}

static inline bool dmd_lamp_is_ready(const struct dmd_lamp *lamp, u64 now_ms)
{
	return !dmd_lamp_is_enabled(lamp) && now_ms >= lamp->ready_ms;
}

/* Nothing is known of its past, so it counts as hot. Its fan must be running. */
void dmd_lamp_init(struct dmd_lamp *lamp, const struct dmd_lamp_times *times, u64 now_ms);
/* It is not enabled, and a whole cool-down begins. */
void dmd_lamp_cool(struct dmd_lamp *lamp, u64 now_ms);
/* The boot loader has lit it, at some time. */
void dmd_lamp_adopt(struct dmd_lamp *lamp, u64 now_ms);

/* The lamp must be ready. */
void dmd_lamp_strike(struct dmd_lamp *lamp, struct dmd_light *light, u64 now_ms);
void dmd_lamp_put_out(struct dmd_lamp *lamp, struct dmd_light *light, u64 now_ms);

/* Reads the lit signal and keeps the times. To be called by dmd_lamp_due_ms(). */
enum dmd_fault dmd_lamp_look(struct dmd_lamp *lamp, struct dmd_power *power, u64 now_ms);
u64 dmd_lamp_due_ms(const struct dmd_lamp *lamp);

/* The least time until its light can be steady */
u32 dmd_lamp_wait_ms(const struct dmd_lamp *lamp, u64 now_ms);
const char *dmd_lamp_state_name(const struct dmd_lamp *lamp);

#endif
