// SPDX-License-Identifier: GPL-2.0-only
/* Runs the supervisor by the simulator's clock, and works out what its sensor reads. */
#include "private.h"

/* The board has been up for longer than any lamp takes to cool. */
#define UPTIME_MS	(2 * 3600 * MSEC_PER_SEC)

static u64 get_now_ms(const struct dmd_machine *m)
{
	const char *board = (const char *)m - offsetof(struct dmd_sim_board, machine);

	return ((const struct dmd_sim_board *)board)->now_ms;
}

static void report(struct dmd_machine *m, const struct dmd_fault_event *event)
{
}

static const struct dmd_machine_ops machine_ops = { get_now_ms, report };

/* How far the array is above the ceramic. The light counts as much as it is rated. */
static s32 rise_mc(const struct dmd_sim_board *board)
{
	return dmd_present_array_mc(&board->machine) - board->machine.heat.ceramic_mc;
}

/* The array's heat flows through the ceramic, and then through a cooler with one time constant. */
static void warm(struct dmd_sim_board *board)
{
	const struct dmd_sim_surroundings *it = &board->surroundings;
	double watts = (double)rise_mc(board) / board->config.part.heat.resistance_mc_per_w;
	double ms = board->now_ms - board->warmed_ms;

	if (ms)
		board->ceramic_mc += (it->ambient_mc + watts * it->cooler_mc_per_w -
				      board->ceramic_mc) * min(ms / (it->cooler_ms + ms / 2), 1.0);
	board->warmed_ms = board->now_ms;
}

static s32 read_sensor(struct dmd_sim_board *board)
{
	warm(board);
	return board->ceramic_mc + dmd_heat_sensed_mc(&board->machine.heat, rise_mc(board));
}

static void sense(struct dmd_sim_board *board)
{
	struct dmd_machine *m = &board->machine;

	/* A real reading takes time, so the light that a diode sees has always been noted. */
	m->noted_ms = min(m->noted_ms, board->now_ms - DMD_DIE_NOTE_MS);
	dmd_machine_sense(m, 0, read_sensor(board));
	board->sense_ms = dmd_machine_sense_due_ms(m, board->now_ms);
}

static u64 due_ms(const struct dmd_sim_board *board)
{
	return max(min(board->sense_ms, dmd_machine_due_ms(&board->machine)), board->now_ms + 1);
}

u64 dmd_sim_board_due_ns(const struct dmd_sim_board *board)
{
	return (due_ms(board) - UPTIME_MS) * NSEC_PER_MSEC;
}

void dmd_sim_board_run(struct dmd_sim_board *board, u64 now_ns)
{
	u64 until_ms = UPTIME_MS + now_ns / NSEC_PER_MSEC;

	while (due_ms(board) <= until_ms) {
		board->now_ms = due_ms(board);
		if (board->now_ms >= board->sense_ms)
			sense(board);
		dmd_machine_tick(&board->machine);
	}
	board->now_ms = max(board->now_ms, until_ms);
}

void dmd_sim_board_surround(struct dmd_sim_board *board,
			    const struct dmd_sim_surroundings *surroundings)
{
	struct dmd_machine *m = &board->machine;

	warm(board);
	if (surroundings->ambient_mc != board->surroundings.ambient_mc ||
	    !surroundings->cooler_mc_per_w) {
		board->ceramic_mc = surroundings->ambient_mc;
		/* No slope is to be read into that step. */
		m->heat.ceramic_mc = surroundings->ambient_mc;
		m->heat.trend_mc = surroundings->ambient_mc;
	}
	board->surroundings = *surroundings;
	dmd_derate(m, min(surroundings->wear_ppm, DMD_PPM - surroundings->wear_ppm));
	sense(board);
}

int dmd_sim_board_open(const char *name, struct dmd_sim_board **out)
{
	struct dmd_sim_board *board = calloc(1, sizeof(*board));
	int ret = board ? dmd_sim_probe(board, name ?: "") :
			  dmd_fail(-ENOMEM, "there is no memory for a board");

	*out = ret ? NULL : board;
	if (ret) {
		dmd_sim_board_free(board);
		return ret;
	}

	dmd_sim_wire(board);
	dmd_machine_init(&board->machine, &machine_ops, &board->config, &board->power);
	board->machine.requested = board->brightness;
	board->now_ms = UPTIME_MS;
	board->warmed_ms = UPTIME_MS;
	board->ceramic_mc = board->surroundings.ambient_mc;
	dmd_sim_board_surround(board, &board->surroundings);
	dmd_machine_tick(&board->machine);
	return 0;
}

void dmd_sim_board_free(struct dmd_sim_board *board)
{
	if (!board)
		return;
	dmd_tree_free(board->tree);
	free(board->facts.modes);
	free(board);
}

const struct dmd_sim_facts *dmd_sim_board_facts(const struct dmd_sim_board *board)
{
	return &board->facts;
}

int dmd_sim_board_power(struct dmd_sim_board *board, bool on)
{
	struct dmd_machine *m = &board->machine;
	s32 mc = read_sensor(board);
	int ret;

	board->least_ppm = 0;
	if (!on) {
		dmd_machine_disable(m);
		dmd_machine_unprepare(m);
		return 0;
	}

	if (dmd_machine_prepare(m, 0, mc, false) == -EAGAIN)
		dmd_machine_prepare(m, 0, mc, true);
	ret = dmd_machine_enable(m);
	sense(board);
	return ret || m->fault ? -EIO : 0;
}

void dmd_sim_board_want_patterns(struct dmd_sim_board *board, bool patterns)
{
	board->machine.patterns = patterns;
}

int dmd_sim_board_check_demand(struct dmd_sim_board *board, const struct dmd_light_demand *demand,
			       char *why, size_t why_size)
{
	return dmd_demand_may_start(&board->machine, demand, why, why_size) ? 0 : -EINVAL;
}

int dmd_sim_board_set_demand(struct dmd_sim_board *board, const struct dmd_light_demand *demand)
{
	warm(board);
	board->least_ppm = min(board->least_ppm, demand->mean_ppm);
	return dmd_machine_set_demand(&board->machine, demand) ?:
	       dmd_machine_await_beam(&board->machine);
}

/* The wheel is at its speed, and locked, at once. */
void dmd_sim_board_show_video(struct dmd_sim_board *board, const struct dmd_program *program)
{
	u32 turn = program ? program->wheel.turn : 0;
	u32 rpm = turn ? DIV_ROUND_CLOSEST(60ULL * board->facts.target.tick_hz, turn) : 0;

	board->wheel = (struct dmd_wheel_status) { rpm, rpm, rpm, rpm ? program->lit_ppm : 0 };
}

void dmd_sim_board_interrupt(struct dmd_sim_board *board, bool dead_man)
{
	warm(board);
	dmd_machine_interrupt(&board->machine, dead_man ? DMD_FAULT_DEAD_MAN : DMD_FAULT_STOPPED,
			      "");
}

const char *dmd_sim_board_fault(const struct dmd_sim_board *board)
{
	return dmd_causes[board->machine.fault].fault;
}

u16 dmd_sim_board_level(const struct dmd_sim_board *board)
{
	return board->machine.level;
}
