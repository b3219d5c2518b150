// SPDX-License-Identifier: GPL-2.0-only
/*
 * Cuts trains of exposures in many ways, and plays the pieces on the model as the engine
 * would. The driver's own account and forecast decide what may start. The model must find no
 * rule broken, and the account must agree with the model's record.
 *
 * Usage: account_property SEED CASES [alone]. With "alone", each piece is rated by itself.
 */

#include <signal.h>
#include <string.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "../../drivers/gpu/drm/dmd/engine/dmd_forecast.h"
#include "../../drivers/gpu/drm/dmd/engine/dmd_io.h"
#include "sequence_player.h"

#define CUTTINGS	8
#define TRAIN		48
#define PATTERNS	4
#define BUSY		(DMD_STATUS_PLAYING | DMD_STATUS_ARMED)
/* The model's limit is this far above the one for starting. On a board the room is wider. */
#define ROOM_PPM	5000

static struct trial {
	struct dmd_target target;
	struct player player;
	struct dmd_io io;
	struct dmd_account account;
	struct dmd_account_look look;
	struct dmd_program programs[2], *front;
	struct piece { u32 first, entries; } compiled[2], runs[2];
	u64 runs_lit;		/* of the runs that have been checked */
	bool video, joined;

	struct drm_dmd_entry train[TRAIN];
	struct drm_dmd_sequence header;
	bool waits, holds;
	u32 limit_ppm;

	u64 bus_ticks;		/* that a register access takes */
	u64 edge_ticks;		/* the longest wait for a trigger */
	u64 edge_due, look_due;
	u32 stops, faults;
	bool pauses;		/* the client pauses it now and then */
	u32 darkest_ppm;	/* of the model's windows since the last look */
} t;

static struct {
	u32 paused, followed, refused, delayed, exact, landed, near_limit, cut;
} count;

static struct dmd_forecast forecast;
static FILE *zeros;
static bool alone;
static u32 seed;

static u32 below(u32 limit)
{
	return lrand48() % limit;
}

static bool one_in(u32 odds)
{
	return !below(odds);
}

/* Every order of magnitude from 2^@least to 2^@most is as likely as another. */
static u64 any_size(u32 least, u32 most)
{
	return (1 + drand48()) * (1ULL << (least + below(most - least)));
}

static u64 now(void)
{
	return t.player.board->now;
}

u32 readl(const void *address)
{
	player_wait(&t.player, t.bus_ticks);
	return vb_board_read(t.player.board, (uintptr_t)address);
}

void writel(u32 value, void *address)
{
	vb_board_write(t.player.board, (uintptr_t)address, value);
}

static u64 tolerance(void)
{
	return t.account.book.total.doubt_ticks + 12 * t.bus_ticks * (t.stops + 1);
}

/* The serializer records the time of no edge or fault, nor that at which a pause ends a hold. */
static bool is_exact(void)
{
	return !t.waits && !t.faults && !(t.pauses && t.holds);
}

static void compare_landed(void)
{
	const struct dmd_slot *landed = &t.account.book.landed;
	const struct vb_span *span = t.player.head->dmd->mirrors.spans;

	/* The account may expect a refresh a few milliseconds early or late. */
	if (llabs((s64)(now() - t.player.head->dmd->last_reset - t.account.book.static_ticks)) >
	    VB_TICK_HZ && !t.player.head->seq.hold.on)
		return;

	while (landed->first_row >= span->first + span->rows)
		span++;
	if (landed->flags & DMD_SLOT_FILL)
		CHECK(!span->data);
	else
		CHECK(span->data == t.player.head->store.memory + landed->address);
	count.landed++;
}

/* The model's own sum: the held level, times the share of the sources that are on */
static double held_power(const struct vb_head *head)
{
	double share = 0;

	for (u32 i = 0; i < DMD_COLOURS; i++)
		share += head->seq.hold.gates & BIT(i) ? head->dmd->heat.source_share[i] : 0;
	return head->seq.hold.level * (share < 1 ? share : 1);
}

static void service(bool stopped)
{
	struct dmd_reading reading = { .stopped = stopped };
	const struct vb_head *head = t.player.head;
	const struct dmd_book *book = &t.account.book;

	dmd_reading_take(&reading, &t.io);
	reading.cpu_ticks = now();
	if (dmd_account_wants_stamps(&t.account))
		dmd_reading_add_stamps(&reading, &t.io);
	dmd_account_update(&t.account, &reading);

	CHECK(book->total.lit_ticks <= head->dmd->lit_ticks + tolerance());
	if (t.bus_ticks)
		return;
	CHECK(book->total.exposures == head->count.exposures);
	if (head->seq.pause) {
		CHECK(!book->held && !book->landed.rows);
		count.paused++;
	}
	if (is_exact())
		CHECK(book->total.lit_ticks == head->dmd->lit_ticks && !book->total.doubt_ticks);
	if (head->seq.hold.on && (head->seq.waiting || !head->seq.playing) && !t.waits)
		CHECK(book->held > held_power(head) - 0.01 && book->held < held_power(head) + 1);
	if (head->seq.waiting && (head->seq.hold.on || book->landed.rows))
		compare_landed();
}

/* What a sensor on the die is told must not be more than the model's die has seen. */
static void look(void)
{
	const struct vb_heat *heat = &t.player.head->dmd->heat;
	u32 least;

	t.darkest_ppm = min_t(u32, t.darkest_ppm, heat->mean_watts / heat->light_watts * DMD_PPM);
	if (now() < t.look_due)
		return;

	least = dmd_account_least_ppm(&t.account, &t.look);
	CHECK(!is_exact() || least <= t.darkest_ppm + ROOM_PPM);
	t.look_due = now() + 50 * VB_MS;
	t.darkest_ppm = DMD_PPM;
}

static void set_pause(u32 where)
{
	service(false);
	dmd_write(&t.io, DMD_PAUSE, where);
	service(false);
	if (t.account.last.status & DMD_STATUS_PAUSED && where != DMD_PAUSE_AT_MARK) {
		player_wait(&t.player, 3 * dmd_full_slot_ticks(&t.target));
		service(false);
	}
}

/* Lets time pass, with trigger edges, and readings up to 10 ms apart. */
static void pass(u64 ticks)
{
	for (u64 end = now() + ticks; now() < end;) {
		u64 poll = min(end, now() + 1 + below(10 * VB_MS)), step;

		if (t.pauses && one_in(4)) {
			set_pause(one_in(2) ? 0 : 1 + below(2));
			poll = max(poll, now());
		}
		while (t.waits && t.edge_due < poll) {
			vb_board_advance(t.player.board, max(t.edge_due, now()));
			vb_board_trigger(t.player.board, 0, true);
			vb_board_trigger(t.player.board, 0, false);
			t.edge_due = now() + 1 + drand48() * t.edge_ticks;
		}
		vb_board_advance(t.player.board, poll);
		service(false);
		/* The model's window is as old as its last step. */
		step = t.player.head->dmd->heat.next_step - VB_HEAT_STEP;
		if (step + 50 * VB_MS > t.look_due)
			look();
	}
}

static void await(u32 bits)
{
	while (t.account.last.status & bits)
		pass(any_size(14, 21));
}

static void stop(bool cut)
{
	cut &= dmd_has_feature(&t.target, DMD_FEATURE_HOLD) && dmd_program_may_linger(t.front);
	service(false);
	player_stop(&t.player, cut);
	service(true);
	t.stops++;
	if (cut)
		pass(DIV_ROUND_UP(t.front->hold_ns, VB_TICK_NS));
}

static u32 overlap_ppm(const struct dmd_program *program)
{
	service(false);
	forecast.account = t.account;
	return alone ? 0 : dmd_forecast_overlap_ppm(&forecast, program);
}

static void compile(struct dmd_program *program, u32 first, u32 entries, u32 repeat)
{
	struct dmd_strip strip = { DMD_FORMAT_R1, t.header.strip_rows };
	u8 blob[sizeof(t.header) + sizeof(t.train)];

	t.compiled[program - t.programs] = (struct piece) { first, entries };
	t.header.num_entries = entries;
	t.header.repeat = repeat;
	memcpy(blob, &t.header, sizeof(t.header));
	memcpy(blob + sizeof(t.header), t.train + first, entries * sizeof(*t.train));
	dmd_program_release(program);
	CHECK(!dmd_compile_patterns(&t.target, blob, sizeof(t.header) + entries * sizeof(*t.train),
				    &strip, program));
}

static struct dmd_program *back(void)
{
	return t.programs + (t.front == t.programs);
}

/* A run's light must be that of its whole exposures and of the one that was cut short. */
static void check_run(bool previous)
{
	struct dmd_run run;
	const struct piece *piece;
	u64 ticks = 0;

	dmd_runs_get(&t.account.runs, &t.account.book, previous, &run);
	piece = &t.runs[run.number % 2];
	t.runs_lit += run.total.lit_ticks;
	if (t.holds || t.joined || !dmd_has_feature(&t.target, DMD_FEATURE_LIT_TICKS))
		return;

	for (u64 i = 0; i < run.total.exposures; i++)
		ticks += DIV_ROUND_CLOSEST(t.train[piece->first + i % piece->entries].exposure_ns,
					   VB_TICK_NS);
	CHECK(!run.total.doubt_ticks);
	ticks += run.cut_ticks;
	CHECK(llabs((s64)(ticks - run.total.lit_ticks)) <= VB_US);
	count.cut += run.cut;
}

static void arm(bool alike)
{
	struct dmd_program *program = back();

	service(false);
	/* The engine queues a piece behind one that waits only if both are of one run. */
	program->follow = t.waits && t.account.last.status & DMD_STATUS_PLAYING;
	t.joined |= program->follow;
	if (program->num_entries && !program->follow) {
		check_run(true);
		t.runs[(t.account.runs.latest.number + 1) % 2] = t.compiled[program - t.programs];
	}
	player_arm(&t.player, program, alike ? t.front : NULL);
	dmd_account_arm(&t.account, program, 0, alike && dmd_program_continues(t.front, program),
			dmd_read(&t.io, DMD_SLOT));
	t.front = program;
	service(false);
	await(DMD_STATUS_ARMED);
}

static bool is_playing(void)
{
	return t.account.last.status & (DMD_STATUS_PLAYING | DMD_STATUS_HOLDING);
}

/* A piece that follows is refused if there is no room for it. Any other waits in the dark. */
static void start(bool follow)
{
	const struct dmd_program *program = back();
	u64 began;

	if (!follow && t.account.last.status & DMD_STATUS_PLAYING)
		stop(true);

	if (overlap_ppm(program) <= t.limit_ppm) {
		count.followed += follow;
		arm(is_playing() && (follow || program->slots[program->loop].rows));
	} else if (follow) {
		count.refused++;
	} else {
		stop(false);
		for (began = now(); overlap_ppm(program) > t.limit_ppm;)
			pass(2 * VB_MS);
		CHECK(now() - began < 103 * VB_MS);
		count.delayed++;
		arm(false);
	}
}

/* Bursts and darkness, so that it matters where the train is cut */
static void make_train(void)
{
	u64 exposure = any_size(one_in(4) ? 16 : 20, 23), dark = any_size(25, 28);
	u32 burst = 2 + below(8), rows = t.target.array.rows;
	bool all = one_in(3);

	t.waits = one_in(3);
	t.holds = one_in(3) && dmd_has_feature(&t.target, DMD_FEATURE_HOLD);
	t.edge_ticks = one_in(40) ? 10 * VB_TICK_HZ : any_size(15, 23);
	t.header = (struct drm_dmd_sequence) {
		.version = DRM_DMD_VERSION, .depth = 1, .strip_rows = PATTERNS * rows,
		.num_rows = one_in(4) ? rows / 2 : 0,
		.flags = one_in(2) ? DRM_DMD_SEQUENCE_DROP_EARLY : 0,
		.trigger_in_delay_ns = t.waits && one_in(4) ? any_size(10, 23) : 0,
	};

	for (u32 i = 0; i < TRAIN; i++) {
		struct drm_dmd_entry *entry = &t.train[i];
		bool hold = t.holds && (all || one_in(12));

		*entry = (struct drm_dmd_entry) {
			.exposure_ns = one_in(8) ? any_size(16, 25) : exposure,
			.dark_ns = !hold && one_in(burst) ? dark : 0,
			.pattern = below(PATTERNS),
			.flags = (hold ? DRM_DMD_ENTRY_HOLD : 0) |
				 (t.waits && (all || one_in(4)) ? DRM_DMD_ENTRY_WAIT : 0),
			.level = hold || one_in(8) ? 1 + below(DMD_LEVEL_FULL) : DMD_LEVEL_FULL,
			.channels = *t.target.optics.source_power ? 1 + below(7) :
								    DRM_DMD_CHANNEL_GREEN,
		};
	}
}

/* Warms the ceramic until the model's own rule allows just that much light. */
static void set_limit(u32 ppm)
{
	struct vb_heat *heat = &t.player.head->dmd->heat;
	const struct vb_datasheet *part = heat->part;
	double watts = part->absorptivity * heat->light_watts * (ppm + ROOM_PPM) / DMD_PPM;

	t.limit_ppm = ppm;
	heat->forced_celsius = part->max_celsius -
			       (part->electrical_watts + watts) * part->celsius_per_watt;
	heat->ceramic_celsius = heat->forced_celsius;
}

/* A train that may be played whole may be streamed in any batches, and is rated no higher. */
static void stream_whole(void)
{
	u32 whole_ppm;

	compile(back(), 0, TRAIN, 1);
	whole_ppm = back()->mean_ppm;
	set_limit(whole_ppm);
	for (u32 first = 0, entries; first < TRAIN; first += entries) {
		entries = 1 + below(min(TRAIN - first, 12));
		compile(back(), first, entries, 1);
		CHECK(overlap_ppm(back()) <= whole_ppm);
		arm(is_playing());
	}
}

static void between_pieces(void)
{
	if (one_in(2))
		return;

	if (t.front->repeat && one_in(3))
		await(BUSY);
	pass(any_size(8, 23));
	if (one_in(6)) {
		stop(false);
	} else if (one_in(40)) {
		/* To the account, a stop that it is not told of is like any fault. */
		player_stop(&t.player, false);
		t.faults++;
	}
	if (one_in(4))
		pass(any_size(8, 23));
	service(false);
}

static void cut_up(void)
{
	/* Most pieces pass by themselves, but not by much. */
	compile(back(), below(TRAIN - 8), 8, 1);
	set_limit(back()->mean_ppm + below(50000));
	for (u32 first = 0, entries; first < TRAIN; first += one_in(4) ? 0 : entries) {
		entries = 1 + below(min(TRAIN - first, 12));
		compile(back(), first, entries, one_in(6) ? below(4) : 1);
		if (back()->mean_ppm > t.limit_ppm)
			continue;
		start(!one_in(3));
		between_pieces();
	}
}

/* Nothing reads a head that shows still video, so one reading may have to book many passes. */
static void leave_alone(void)
{
	set_limit(DMD_PPM);
	t.pauses = false;
	set_pause(0);
	if (one_in(2)) {
		struct dmd_video_mode mode = {
			t.target.array.columns, t.target.array.rows, 16666667,
			one_in(2) ? DRM_DMD_SIGNAL_STEREO : DRM_DMD_SIGNAL_NONE,
			.picture = below(DMD_PICTURE_MODES),
		};

		t.video = true;
		dmd_program_release(back());
		CHECK(!dmd_compile_video(&t.target, &mode, back()));
	} else {
		compile(back(), 0, 2, 0);
	}
	arm(false);
	player_wait(&t.player, any_size(24, 27));
	service(false);
	stop(false);
	player_wait(&t.player, 250 * VB_MS);
	service(false);
	dmd_account_least_ppm(&t.account, &t.look);
}

static void check_record(void)
{
	const struct dmd_tally *total = &t.account.book.total;
	const struct vb_head *head = t.player.head;
	const struct vb_heat *heat = &head->dmd->heat;

	CHECK(total->exposures == head->count.exposures);
	CHECK(total->edges <= head->count.edges_taken);
	CHECK(total->edges + t.stops + t.faults >= head->count.edges_taken);
	CHECK(llabs((s64)(total->lit_ticks - head->dmd->lit_ticks)) <= tolerance());
	check_run(true);
	check_run(false);
	if (!t.video && !t.holds && dmd_has_feature(&t.target, DMD_FEATURE_LIT_TICKS))
		CHECK(t.runs_lit == head->dmd->lit_ticks);
	else if (!t.video && !t.waits)
		CHECK(llabs((s64)(t.runs_lit - head->dmd->lit_ticks)) <= tolerance());
	count.exact += total->lit_ticks && total->lit_ticks == head->dmd->lit_ticks;
	count.near_limit += heat->hottest_lit_celsius > heat->part->max_celsius - 0.5;
}

static void run_case(void)
{
	const struct dmd_part *part;
	u32 minor;

	srand48(seed / CUTTINGS);
	part = dmd_part_get(2 + below(2));
	minor = min(below(4), 2U);
	t = (struct trial) { .target = dmd_example_target(part), .front = t.programs };
	t.target.store_bytes = PLAYER_PLANE_BYTES;
	t.target.features = dmd_features_of(minor);
	if (one_in(3)) {
		u16 *power = t.target.optics.source_power;

		power[0] = 10000 + below(20000);
		power[1] = 10000 + below(20000);
		power[2] = DMD_LEVEL_FULL - power[0] - power[1];
	}
	make_train();

	srand48(seed);
	player_open(&t.player, part->compatible + strlen("ti,"), &t.target, fileno(zeros));
	t.player.board->build.minor = minor;
	for (u32 i = 0; i < DMD_COLOURS && t.target.optics.source_power[i]; i++)
		t.player.head->dmd->heat.source_share[i] =
			(double)t.target.optics.source_power[i] / DMD_LEVEL_FULL;
	t.io.base = (void *)DMD_HEAD_BASE(0);
	t.pauses = dmd_has_feature(&t.target, DMD_FEATURE_PAUSE) && one_in(3);
	t.bus_ticks = one_in(3) ? below(100) : 0;
	dmd_account_init(&t.account, &t.target);
	pass(below(10 * VB_MS));

	if (one_in(20))
		leave_alone();
	if (!t.holds && one_in(CUTTINGS))
		stream_whole();
	else
		cut_up();
	pass(any_size(16, 24));
	stop(false);
	pass(20 * VB_MS);

	check_record();
	player_close(&t.player);
	dmd_program_release(&t.programs[0]);
	dmd_program_release(&t.programs[1]);
}

static void name_case(int signal)
{
	fprintf(stderr, "to see this again: account_property %u 1\n", seed);
}

int main(int argc, char **argv)
{
	CHECK(argc >= 3);
	alone = argc > 3;
	signal(SIGABRT, name_case);
	zeros = tmpfile();
	CHECK(zeros && !ftruncate(fileno(zeros), PLAYER_NOISE_BYTES));

	seed = atoi(argv[1]);
	for (int cases = atoi(argv[2]); cases > 0; cases--, seed++)
		run_case();

	printf("{\"followed\": %u, \"refused\": %u, \"delayed\": %u, ", count.followed,
	       count.refused, count.delayed);
	printf("\"paused\": %u, ", count.paused);
	printf("\"exact\": %u, \"landed\": %u, \"near_limit\": %u, \"cut\": %u}\n", count.exact,
	       count.landed, count.near_limit, count.cut);
	return 0;
}
