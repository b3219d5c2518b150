// SPDX-License-Identifier: GPL-2.0-only
/* Which faults are retried, how soon, and how often. */

#include "dmd_retry.h"

/* The pause before a retry doubles from 1 s to 32 s. */
#define DMD_FIRST_PAUSE_MS	1000
#define DMD_MAX_DOUBLINGS	5

/* Longer than a DMD with no cooling takes to overheat again (assumed) */
#define DMD_FORGIVE_MS		(10 * 60 * 1000)

const struct dmd_cause dmd_causes[DMD_FAULTS] = {
	[DMD_FAULT_NONE] = { "none", "none", DMD_RETRY_NEEDLESS },
	[DMD_FAULT_POWER_FAIL] = { "power-fail", "power-fail", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_POWER_GOOD] = { "power-good", "power-good", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_REGULATOR] = { "regulator", "regulator", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_STUCK_RAIL] = { "stuck-rail", "regulator", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_VOLTAGE] = { "voltage", "voltage", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_TOO_HOT] = { "too-hot", "too-hot", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_TOO_COLD] = { "too-cold", "too-cold", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_SENSOR] = { "sensor", "sensor", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_OVERLOAD] = { "overload", "overload", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_LINK] = { "link", "link", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_WRONG_DMD] = { "wrong-dmd", "link", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_NOT_READY] = { "not-ready", "link", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_RESET_LOST] = { "reset-lost", "link", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_PIN] = { "pin", "link", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_PARK] = { "park", "link", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_LIGHT] = { "light", "link", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_WATCHDOG] = { "watchdog", "watchdog", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_UNDERRUN] = { "underrun", "underrun", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_PROGRAM] = { "program", "program", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_WINDOW] = { "window", "window", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_CONDENSATION] = { "condensation", "condensation", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_STOPPED] = { "stopped", "stopped", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_DEAD_MAN] = { "dead-man", "dead-man", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_SHUTTER] = { "shutter", "shutter", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_UNCOOLED] = { "cannot-remove-heat", "too-hot", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_LAMP_STRIKE] = { "lamp-strike", "lamp", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_LAMP_OUT] = { "lamp-out", "lamp", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_LAMP_STUCK] = { "lamp-stuck", "lamp", DMD_RETRY_BY_MODESET },
	[DMD_FAULT_WHEEL_STALLED] = { "wheel-stalled", "wheel", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_WHEEL_UNLOCKED] = { "wheel-unlocked", "wheel", DMD_RETRY_BY_TRYING },
	[DMD_FAULT_INTERLOCK] = { "interlock", "interlock", DMD_RETRY_NEVER },
	[DMD_FAULT_SOURCE_HOT] = { "source-hot", "source-hot", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_SOURCE_SENSOR] = { "source-sensor", "sensor", DMD_RETRY_WHEN_GONE },
	[DMD_FAULT_FAN_STALL] = { "fan-stall", "fan-stall", DMD_RETRY_BY_TRYING },
};

void dmd_retry_plan(struct dmd_retry *retry, enum dmd_fault fault, bool powered, u64 now_ms)
{
	enum dmd_retry_class class = dmd_causes[fault].retry;

	if (retry->state == DMD_RETRY_IDLE && now_ms >= retry->forgive_ms)
		*retry = (struct dmd_retry) {};

	/* A retry that only found the cause still there has put nothing at risk. */
	if (retry->state == DMD_RETRY_DUE && class == DMD_RETRY_WHEN_GONE && !powered)
		retry->count--;

	if (class >= DMD_RETRY_BY_MODESET)
		retry->state = DMD_RETRY_LATCHED;
	else if (retry->count >= DMD_MAX_RETRIES)
		retry->state = DMD_RETRY_GAVE_UP;
	else
		retry->state = DMD_RETRY_WAITING;

	retry->due_ms = now_ms + (DMD_FIRST_PAUSE_MS << retry->doublings);
}

void dmd_retry_begin(struct dmd_retry *retry)
{
	retry->state = DMD_RETRY_DUE;
	retry->count++;
	if (retry->doublings < DMD_MAX_DOUBLINGS)
		retry->doublings++;
}

void dmd_retry_end(struct dmd_retry *retry, u64 now_ms)
{
	if (retry->state == DMD_RETRY_IDLE)
		return;

	retry->state = DMD_RETRY_IDLE;
	retry->forgive_ms = now_ms + DMD_FORGIVE_MS;
}

void dmd_retry_release(struct dmd_retry *retry)
{
	if (retry->state >= DMD_RETRY_LATCHED)
		*retry = (struct dmd_retry) {};
}
