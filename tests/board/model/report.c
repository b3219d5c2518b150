// SPDX-License-Identifier: GPL-2.0-only
/* What the model has seen, as JSON. No text from outside goes into it. */
#include <math.h>

#include "board.h"

static const char *comma(u64 index)
{
	return index ? "," : "";
}

static u64 ns(u64 ticks)
{
	return ticks * VB_TICK_NS;
}

void vb_report_violations(struct vb_board *board, FILE *out)
{
	u32 count = 0;

	fputs("[", out);
	for (u32 head = 0; head < board->heads; head++) {
		const struct vb_rules *rules = &vb_board_dmd(board, head)->rules;

		for (int rule = 0; rule < VB_RULES; rule++) {
			const struct vb_violation *it = &rules->broken[rule];

			if (!it->count)
				continue;
			fprintf(out, "%s\n    {\"rule\": \"%s\", \"head\": %u, ", comma(count++),
				vb_rule_name(rule), head);
			fprintf(out, "\"time_ns\": %llu, \"count\": %llu, \"text\": \"%s\"}",
				ns(it->tick), it->count, it->text);
		}
	}
	fputs("]", out);
}

static void put_count(FILE *out, const char *name, u64 value)
{
	fprintf(out, "  \"%s\": %llu,\n", name, value);
}

static void put_real(FILE *out, const char *name, double value)
{
	fprintf(out, isnan(value) ? "  \"%s\": null,\n" : "  \"%s\": %.9g,\n", name, value);
}

static void put_flag(FILE *out, const char *name, bool value)
{
	fprintf(out, "  \"%s\": %s,\n", name, vb_json_bool(value));
}

/* The last whole pass of the program that plays, or else as much as there has been of its first. */
static struct vb_frame measured_pass(const struct vb_head *head)
{
	struct vb_frame pass = head->seq.pass;

	if (!head->seq.playing)
		return (struct vb_frame){};
	if (head->seq.last_pass.ticks && head->seq.last_pass.start + head->seq.last_pass.ticks ==
	    pass.start)
		return head->seq.last_pass;
	pass.ticks = head->dmd->now - pass.start;
	pass.lit_ticks = head->dmd->lit_ticks - pass.lit_ticks;
	pass.blur = head->dmd->actuator.blur;
	return pass;
}

static void report_program(const struct vb_head *head, FILE *out)
{
	const struct vb_program *playing = head->seq.playing;
	struct vb_frame pass = measured_pass(head);
	double ticks = pass.ticks ?: 1;
	const char *mirrors = playing || head->seq.hold.on ? "running" : "idle";

	put_flag(out, "light_on", vb_head_lit(head));
	fprintf(out, "  \"mirrors\": \"%s\",\n",
		head->dmd->rails.pin[VB_PIN_RUNNING] ? mirrors : "parked");
	put_real(out, "planes_per_second", pass.planes * (double)VB_TICK_HZ / ticks);
	put_real(out, "lit_fraction", pass.lit_ticks / ticks);
	put_real(out, "blur_worst", pass.blur.worst);
	put_real(out, "blur_mean", pass.blur.ticks / (pass.lit_ticks ?: 1));
	put_count(out, "frame_ns", ns(pass.ticks));
	put_count(out, "program_slots", playing ? playing->regs.slots : 0);
	put_count(out, "program_planes", playing ? vb_program_planes(playing) : 0);
	put_flag(out, "armed", head->seq.armed);
	put_flag(out, "waiting", head->seq.waiting);
	put_flag(out, "holding", head->seq.hold.on);
	put_flag(out, "trigger_out",
		 head->seq.pulse_high != !!(head->seq.trigger & VB_TRIGGER_OUT_LOW));
	put_count(out, "level", head->level);
	put_flag(out, "permit", vb_head_permits(head));
	put_count(out, "error", head->error);
	put_count(out, "dark_ns", ns(head->dmd->now - vb_min(head->dark_since, head->dmd->now)));
}

static void report_counters(const struct vb_head *head, FILE *out)
{
	put_count(out, "port_bytes", head->count.port_bytes);
	put_count(out, "stream_bytes", head->count.stream_bytes);
	put_count(out, "frames", head->count.frames);
	put_count(out, "switches", head->count.switches);
	put_count(out, "slots", head->count.slots);
	put_count(out, "resets", head->dmd->resets);
	put_count(out, "marks", head->marks);
	put_count(out, "trigger_pulses", head->count.trigger_pulses);
	put_count(out, "trigger_edges", head->count.trigger_edges);
	put_count(out, "early_edges", head->early);
	put_count(out, "last_upload_end_ns", ns(head->count.last_upload_end));
	put_count(out, "last_switch_ns", ns(head->count.last_switch));
	put_count(out, "last_frame_ns", ns(head->count.last_frame));
}

static void report_controller(const struct vb_unit *unit, FILE *out)
{
	static const char * const states[] = { "off", "starting", "ready", "parking" };
	const struct vb_controller *controller = &unit->controller;
	const struct vb_dmd *dmd = unit->head.dmd;
	bool ready = controller->state == VB_CONTROLLER_READY;

	put_flag(out, "light_on", dmd->steady_level);
	fprintf(out, "  \"mirrors\": \"%s\",\n", ready ? "running" : "parked");
	put_count(out, "level", controller->level);
	put_count(out, "frames", unit->lcdif.frames);
	vb_lcdif_report_signals(&unit->lcdif, out);
	put_count(out, "frame_ns",
		  controller->width ? ns(vb_controller_frame_ticks(controller)) : 0);
	fprintf(out, "  \"controller\": {\"state\": \"%s\", \"enable\": %s, \"ready\": %s, ",
		states[controller->state], vb_json_bool(controller->enable), vb_json_bool(ready));
	fprintf(out, "\"video\": %s, \"light_enable\": %s, \"watchdog_expired\": %s,\n",
		vb_json_bool(vb_controller_has_video(controller, dmd)),
		vb_json_bool(controller->light_enable),
		vb_json_bool(vb_controller_starved(controller, dmd->now)));
	fputs("    \"modelled\": \"only by its enable, ready and video input\"},\n", out);
}

static void put_answer(FILE *out, const char *name, u64 ticks)
{
	fprintf(out, ticks == VB_NEVER ? ", \"%s\": null" : ", \"%s\": %llu", name, ns(ticks));
}

static void report_watch(const struct vb_unit *unit, FILE *out)
{
	const struct vb_response *response = &unit->response;
	u32 count = 0;

	fputs("  \"edges_ns\": {", out);
	for (u32 signal = 0; signal < VB_LEVELS; signal++) {
		for (int high = 0; high <= 1; high++) {
			if (unit->edges[signal][high] != VB_NEVER)
				fprintf(out, "%s\"%s-%s\": %llu", count++ ? ", " : "",
					vb_signal_name(signal), high ? "rise" : "fall",
					ns(unit->edges[signal][high]));
		}
	}
	fputs("},\n  \"response\": ", out);
	if (!response->cause[0]) {
		fputs("null,\n", out);
		return;
	}
	fprintf(out, "{\"cause\": \"%s\", \"start_ns\": %llu", response->cause,
		ns(response->start));
	put_answer(out, "light_off_ns", response->light_off);
	put_answer(out, "park_ns", response->park);
	put_answer(out, "power_down_ns", response->power_down);
	put_answer(out, "logic_off_ns", response->logic_off);
	fputs("},\n", out);
}

static void report_power(const struct vb_dmd *dmd, FILE *out)
{
	put_count(out, "lit_ns", ns(dmd->lit_ticks));
	put_count(out, "last_lit_ns", ns(dmd->last_lit));
	fputs("  \"beam\": {", out);
	vb_optics_report(&dmd->optics, out);
	fprintf(out, ", \"on_array_ns\": %llu, \"parked_ns\": %llu},\n", ns(dmd->array_lit_ticks),
		ns(dmd->ungated.parked_ticks));
	put_real(out, "ceramic_celsius", dmd->heat.ceramic_celsius);
	put_real(out, "array_celsius", dmd->heat.array_celsius);
	put_real(out, "hottest_lit_celsius", dmd->heat.hottest_lit_celsius);
	put_real(out, "window_celsius", dmd->climate.window_celsius);
	put_real(out, "dew_point_celsius", dmd->climate.dew_point_celsius);
	put_real(out, "light_watts", dmd->heat.mean_watts);
	put_real(out, "source_celsius", dmd->emitter.celsius);
	put_flag(out, "interlock_open", dmd->interlock.open);
	put_flag(out, "fan_boost", dmd->heat.fan_boost);
	fputs("  \"volts\": {", out);
	for (int id = VB_LOGIC; id <= VB_VRESET; id++) {
		double volts = vb_rail_volts(&dmd->rails.rail[id], dmd->now);

		fprintf(out, "%s\"%s\": %.3f", id ? ", " : "", vb_rail_names[id],
			id == VB_VRESET && volts ? -volts : volts);
	}
	fputs("},\n  \"pins\": {", out);
	for (int pin = 0; pin <= VB_PIN_LINK; pin++)
		fprintf(out, "%s\"%s\": %s", pin ? ", " : "", vb_pin_names[pin],
			vb_json_bool(dmd->rails.pin[pin]));
	fputs("},\n", out);
}

void vb_report(struct vb_board *board, u32 index, FILE *out)
{
	const struct vb_unit *unit = &board->unit[index];
	const struct vb_head *head = &unit->head;

	fprintf(out, "{\n  \"part\": \"%s\",\n", head->dmd->part->name);
	fprintf(out, "  \"wiring\": \"%s\",\n", vb_wiring_names[unit->wiring]);
	put_count(out, "time_ns", ns(board->now));
	put_count(out, "cpu_time_ns", vb_clock_cpu_ns(&board->clock, board->now));
	put_count(out, "clock_set_ns", ns(board->clock.ticks));
	if (unit->controller.fitted) {
		report_controller(unit, out);
	} else {
		report_program(head, out);
		report_counters(head, out);
		put_count(out, "core_resets", board->core_resets);
	}
	report_power(head->dmd, out);
	vb_lamp_report(head->dmd, out);
	vb_lock_report(head, out);
	report_watch(unit, out);
	put_count(out, "last_set_ns", ns(board->last_planned));
	put_count(out, "planned", board->planned_count);
	fputs("  \"violations\": ", out);
	vb_report_violations(board, out);
	fputs("\n}\n", out);
}

static void report_exposure(const struct vb_exposure *exposure, FILE *out)
{
	u64 lit = 0;

	fputs("\n{\"planes\": [", out);
	for (u32 i = 0; i < exposure->flash_count; i++) {
		const struct vb_flash *flash = &exposure->flashes[i];

		fprintf(out, "%s{\"start_ns\": %llu, \"lit_ns\": %llu, \"crc\": %u, ", comma(i),
			ns(flash->start), ns(flash->ticks), flash->crc);
		fprintf(out, "\"gates\": %u, \"level\": %u, \"position\": %u}", flash->gates,
			flash->level, flash->position);
		lit += flash->ticks;
	}
	fputs("], \"pulses\": [", out);
	for (u32 i = 0; i < exposure->pulse_count; i++)
		fprintf(out, "%s{\"start_ns\": %llu, \"width_ns\": %llu}", comma(i),
			ns(exposure->pulses[i].start), ns(exposure->pulses[i].ticks));
	fprintf(out, "], \"start_ns\": %llu, \"end_ns\": %llu, \"lit_ns\": %llu, \"marked\": %s}",
		ns(exposure->flash_count ? exposure->flashes[0].start : exposure->end),
		ns(exposure->end), ns(lit), vb_json_bool(exposure->marked));
}

void vb_report_exposures(const struct vb_camera *camera, FILE *out)
{
	fputs("[", out);
	for (u32 i = 0; i < camera->exposure_count; i++) {
		fputs(comma(i), out);
		report_exposure(&camera->exposures[i], out);
	}
	fputs("]\n", out);
}

void vb_report_frames(const struct vb_camera *camera, FILE *out)
{
	fputs("[", out);
	for (u32 i = 0; i < camera->frame_count; i++) {
		const struct vb_frame *frame = &camera->frames[i];

		fprintf(out, "%s\n{\"start_ns\": %llu, \"length_ns\": %llu, \"lit_ns\": %llu, ",
			comma(i), ns(frame->start), ns(frame->ticks), ns(frame->lit_ticks));
		fprintf(out, "\"slots\": %u, \"planes\": %u, \"crc\": %u, ", frame->slots,
			frame->planes, frame->crc);
		fprintf(out, "\"first_slot_ns\": %llu, \"last_slot_ns\": %llu, ",
			ns(frame->first_slot), ns(frame->last_slot));
		fprintf(out, "\"min_gap_ns\": %llu, \"max_gap_ns\": %llu, ", ns(frame->min_gap),
			ns(frame->max_gap));
		fprintf(out, "\"switched\": %s, \"whole\": %s}", vb_json_bool(frame->switched),
			vb_json_bool(frame->whole));
	}
	fputs("]\n", out);
}
