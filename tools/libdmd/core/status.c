// SPDX-License-Identifier: GPL-2.0-only
/* What the supervisor and the sequence are doing, and waiting for that to change. */
#include <linux/math64.h>

#include "dead_man.h"
#include "status.h"
#include "stream.h"
#include "warning.h"

/* The serializer may stop a sequence just before the supervisor names the reason. */
#define FAULT_DELAY_NS	(50 * NSEC_PER_MSEC)

const char *dmd_fault_meaning(const char *fault)
{
	static const char *const meanings[][2] = {
		{ "power-fail", "the board's power is failing" },
		{ "power-good", "the power-good input fell" },
		{ "regulator", "a regulator failed or warned" },
		{ "voltage", "a rail is set outside the part's range" },
		{ "too-hot", "the array is too hot, and Linux can take no more light off it" },
		{ "too-cold", "the array is too cold to run" },
		{ "sensor", "a sensor is silent, stale or not credible" },
		{ "window", "the window is too hot, too cold or too unlike the ceramic" },
		{ "condensation", "the DMD is too near the dew point" },
		{ "overload", "the sequence's light is too much for the array" },
		{ "link", "the serializer's link or the display controller failed" },
		{ "lamp", "the lamp would not strike, has gone out, or will not go out" },
		{ "watchdog", "the serializer's watchdog was not fed" },
		{ "underrun", "the store was too slow for the mirrors" },
		{ "program", "the serializer refused a slot" },
		{ "stopped", "another program has ended the light, as 'dmdctl stop' does" },
		{ "shutter", "the shutter is stuck" },
		{ "wheel", "the colour wheel has stalled, or does not lock" },
		{ "dead-man", "the light was not renewed within the dead-man time" },
		{ "interlock", "the interlock was opened; light then needs 'dmdctl rearm'" },
		{ "source-hot", "the light's source reached its limit of temperature" },
		{ "fan-stall", "the fan does not turn" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(meanings); i++)
		if (!strcmp(fault, meanings[i][0]))
			return meanings[i][1];
	return NULL;
}

int dmd_check_fault(struct dmd *dmd)
{
	struct dmd_text fault = dmd->backend->watch(dmd, DMD_WATCH_FAULT);

	if (!strcmp(fault.text, "none"))
		return 0;
	if (!*fault.text)
		return dmd_fail_gone(dmd);
	dmd->may_recover = true;
	return dmd_fail(-EIO, "%s is dark with a fault: %s (%s)", dmd->device.connector, fault.text,
			dmd_fault_meaning(fault.text) ?: "see the kernel's log");
}

/* Says why the patterns or the picture are not on the mirrors. */
static int fail_cancelled(struct dmd *dmd)
{
	static const char *const reasons[][2] = {
		{ "upload", "the upload failed or stalled, as dmesg tells" },
		{ "suspend", "a suspend ended it, and patterns never resume by themselves" },
	};
	struct dmd_text failure = dmd_read_failure(dmd);
	const char *reason = NULL;
	int ret;

	for (size_t i = 0; i < ARRAY_SIZE(reasons); i++)
		if (!strcmp(failure.text, reasons[i][0]))
			reason = reasons[i][1];
	if (!reason)
		dmd->backend->sleep(dmd, FAULT_DELAY_NS, DMD_WAKE_ON_FAULT);
	ret = dmd_check_fault(dmd);
	if (ret)
		return ret;

	dmd->warnings.failure_seen = true;
	dmd->warnings.suspended &= !!strcmp(failure.text, "suspend");
	/* The store has lost the set, so stopping must not send it again. */
	if (reason)
		dmd->shown_rows = 0;
	if (dmd->activity == DMD_VIDEO)
		return dmd_fail(-ECANCELED, "the picture did not reach %s: %s",
				dmd->device.connector, reason ?: "see dmesg");
	return dmd_fail(-ECANCELED, "the sequence on %s was stopped before its end: %s",
			dmd->device.connector,
			reason ?: "another program took the display, or dmesg tells why");
}

static bool has_failed(const struct dmd *dmd)
{
	struct dmd_text failure = dmd_read_failure(dmd);

	/* An older driver tells only of patterns. */
	if (!*failure.text)
		return !strcmp(dmd_monitor_text(dmd->monitor, "sequence/state").text, "fault");
	return strcmp(failure.text, "none");
}

/* Each call that has changed the light, or is about to, comes this way. */
int dmd_check_shown(struct dmd *dmd)
{
	dmd_keep_alive(dmd);
	return has_failed(dmd) ? fail_cancelled(dmd) : dmd_check_fault(dmd);
}

int dmd_look(struct dmd *dmd)
{
	/* In this order, an end that is seen with nothing queued is the last batch's. */
	bool uploading = dmd->backend->is_uploading(dmd);
	bool queued = strcmp(dmd->backend->watch(dmd, DMD_WATCH_QUEUED).text, "0");
	struct dmd_text state = dmd->backend->watch(dmd, DMD_WATCH_STATE);
	int ret = dmd_check_fault(dmd);

	dmd_keep_alive(dmd);
	/* A fault from before this handle's time is for its first commit to clear. */
	if (dmd->activity == DMD_IDLE)
		return ret == -ENODEV ? ret : DMD_SEEN_ENDED;
	if (ret)
		return ret;
	if (!*state.text && !dmd_has_controller(&dmd->device))
		return dmd_fail_gone(dmd);
	if (dmd->activity == DMD_STOPPED)
		return DMD_SEEN_ENDED;
	if (dmd->activity == DMD_VIDEO)
		return has_failed(dmd) ? fail_cancelled(dmd) : DMD_SEEN_PLAYING;
	if (uploading)
		return DMD_SEEN_UPLOADING;

	if (!strcmp(state.text, "fault") || !strcmp(state.text, "none"))
		return fail_cancelled(dmd);
	if (queued)
		return DMD_SEEN_QUEUED;
	if (dmd->activity == DMD_SHOWING || !strcmp(state.text, "done") ||
	    !strcmp(state.text, "holding"))
		return DMD_SEEN_ENDED;
	return DMD_SEEN_PLAYING;
}

u64 dmd_deadline_ns(const struct dmd *dmd, s64 timeout_ns)
{
	return timeout_ns < 0 ? U64_MAX : dmd->backend->now_ns(dmd) + timeout_ns;
}

int dmd_sleep_until(struct dmd *dmd, u64 wake_ns, u64 deadline_ns)
{
	u64 now_ns = dmd->backend->now_ns(dmd);

	if (now_ns >= deadline_ns)
		return dmd_fail(-ETIMEDOUT, "%s is still playing", dmd->device.connector);
	if (dmd->backend->wait)
		return dmd->backend->wait(dmd, deadline_ns, DMD_WAKE_ON_EVENT);
	wake_ns = clamp(wake_ns, now_ns, deadline_ns);
	return dmd->backend->sleep(dmd, dmd_keep_alive_for(dmd, wake_ns - now_ns),
				   DMD_WAKE_ON_EVENT);
}

int dmd_get_fd(struct dmd *dmd)
{
	int ret = dmd_check_driving(dmd);

	return ret ? ret : dmd->event_fd;
}

static void read_name(const struct dmd *dmd, const char *name, char *out)
{
	memcpy(out, dmd_monitor_text(dmd->monitor, name).text, DMD_NAME_SIZE);
}

static u32 read_count(const struct dmd *dmd, const char *name, u32 otherwise)
{
	struct dmd_text value = dmd_monitor_text(dmd->monitor, name);

	return *value.text ? strtoul(value.text, NULL, 10) : otherwise;
}

/* An older driver counts only from the start of the batch that plays, which may be none yet. */
static void read_stream(const struct dmd *dmd, struct dmd_status *status)
{
	const struct dmd_stream_count *streamed = &dmd->streamed;
	u32 id;

	do {
		id = read_count(dmd, "sequence/id", 0);
		status->exposures = read_count(dmd, "sequence/exposures", 0);
	} while (id != read_count(dmd, "sequence/id", 0));

	status->gaps = read_count(dmd, "sequence/gaps", streamed->gaps);
	if (id == streamed->last_id) {
		status->exposures += streamed->before_last;
	} else if (streamed->before_last) {
		status->exposures += streamed->before_previous;
	} else {
		status->exposures = 0;
		status->gaps = 0;
	}
}

/* This reads through the monitor, and so takes no event from dmd_get_fd(). */
int dmd_get_status(struct dmd *dmd, struct dmd_status *status)
{
	const struct dmd_stream_count *streamed = &dmd->streamed;
	int ret = dmd->backend->check(dmd);
	struct dmd_text temperature;
	struct dmd_dose dose;

	*status = (struct dmd_status) {};
	if (ret)
		return ret;

	dmd_look_back(dmd);
	/* The driver reports the last program's sequence, or the dark one that stopped. */
	if (dmd->activity == DMD_STOPPED || dmd_has_controller(&dmd->device) ||
	    (dmd->activity == DMD_IDLE && !(dmd->flags & DMD_OPEN_LOOK))) {
		*status = dmd->stopped;
		strscpy(status->sequence, "none", DMD_NAME_SIZE);
	} else {
		read_name(dmd, "sequence/state", status->sequence);
		status->exposures = read_count(dmd, "sequence/exposures", 0);
		status->early_triggers = read_count(dmd, "sequence/early_triggers", 0);
		status->gaps = read_count(dmd, "sequence/gaps", 0);
		if (dmd->activity == DMD_STREAMING)
			read_stream(dmd, status);
	}
	if (dmd->activity != DMD_IDLE && !dmd_get_dose(dmd, DMD_DOSE_LATEST, &dose)) {
		status->exposures = dose.exposures;
		status->early_triggers = dose.early_triggers + dose.dry_triggers;
		status->gaps = dose.gaps;
	}
	status->stream_entries = dmd->stream && !dmd->stream->started ? 0 : streamed->sent;
	status->stream_period_ns = status->stream_entries ?
		DIV_ROUND_CLOSEST_ULL(streamed->span_ns, streamed->sent) : 0;

	strscpy(status->picture_mode, dmd_monitor_text(dmd->monitor, "connector/picture_mode").text,
		sizeof(status->picture_mode));
	read_name(dmd, "supervisor/state", status->state);
	read_name(dmd, "supervisor/fault", status->fault);
	temperature = dmd_monitor_text(dmd->monitor, "temp1_input");
	status->temperature_mc = *temperature.text ? atoi(temperature.text) : DMD_NO_TEMPERATURE;
	return *status->fault && *status->sequence ? 0 : dmd_fail_gone(dmd);
}
