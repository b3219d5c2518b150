// SPDX-License-Identifier: GPL-2.0-only
/* The clocks, and the traffic that goes to the gateware and to the model alike. */
#include <stdarg.h>
#include <stdlib.h>

#include "bench.h"

#define RESET_TICKS	32
#define DCLK_EDGES	8
#define CONTROL		0x20

/* The model takes its last reset to be at tick 0; the gateware, long ago. */
#define FIRST_TICK	(10 * VB_TICK_HZ)

/* From an access or a pin's edge until the gateware's sequencer knows of it */
#define INPUT_TICKS	3

/* The gateware's timetable runs ahead of its sequencer, so an index seems later. */
#define INDEX_TICKS	5

struct port bench_port(struct bench *bench, const char *name)
{
	struct port port = {};

	port.bytes = bench->gateware.port(bench->gateware.top, name, &port.bits);
	if (!port.bytes) {
		fprintf(stderr, "the gateware has no port %s\n", name);
		abort();
	}
	return port;
}

u32 bench_random(struct bench *bench, u32 limit)
{
	bench->random = bench->random * 6364136223846793005ULL + 1442695040888963407ULL;
	return (bench->random >> 32) * limit >> 32;
}

void bench_fault(struct bench *bench, const char *format, ...)
{
	va_list args;
	int used;

	if (bench->in_reset || bench->fault[0])
		return;
	used = sprintf(bench->fault, "tick %llu: ", bench->now);
	va_start(args, format);
	vsnprintf(bench->fault + used, sizeof(bench->fault) - used, format, args);
	va_end(args);
}

static void evaluate(struct bench *bench)
{
	bench->gateware.eval(bench->gateware.top);
}

/* Nothing happens on a falling edge, so a clock falls as another one rises. */
static void rise(struct bench *bench, struct clock *clock, u64 period_ps)
{
	bool was_high = *clock->pin.bytes;

	*bench->bus_clock.pin.bytes = 0;
	*bench->store_clock.pin.bytes = 0;
	*bench->tick_clock.pin.bytes = 0;
	if (was_high)
		evaluate(bench);
	*clock->pin.bytes = 1;
	if (clock == &bench->tick_clock && bench->world.serial)
		*bench->dclk.bytes = 1;
	evaluate(bench);
	clock->next_ps += period_ps;
}

static void bus_cycle(struct bench *bench)
{
	cpu_sample(bench->cpu);
	rise(bench, &bench->bus_clock, bench->world.bus_ps);
	cpu_drive(bench->cpu);
}

static void store_cycle(struct bench *bench)
{
	for (u32 i = 0; i < bench->head_count && !bench->in_reset; i++)
		(bench->buses_reset ? memory_reset : memory_sample)(bench->heads[i].memory);
	rise(bench, &bench->store_clock, bench->world.store_ps);
	for (u32 i = 0; i < bench->head_count && !bench->in_reset; i++)
		memory_drive(bench->heads[i].memory);
}

static void tick(struct bench *bench)
{
	if (bench->world.tick_stopped)
		bench->tick_clock.next_ps += TICK_PS;
	else
		rise(bench, &bench->tick_clock, TICK_PS);
	bench->now++;
	if (get(bench->access))
		bench->accessed = bench->now;

	for (u32 edge = 0; edge < DCLK_EDGES && bench->world.serial; edge++) {
		if (edge) {
			*bench->dclk.bytes ^= 1;
			evaluate(bench);
		}
		dlpc410_edge(bench->heads[0].dlpc410, edge);
	}
	for (u32 i = 0; i < bench->head_count && !bench->in_reset; i++)
		head_tick(&bench->heads[i]);
}

void bench_run(struct bench *bench, u64 ticks)
{
	for (u64 end = bench->now + ticks; bench->now < end;) {
		u64 bus = bench->bus_clock.next_ps, store = bench->store_clock.next_ps;

		if (bench->tick_clock.next_ps <= vb_min(bus, store))
			tick(bench);
		else if (bus < store)
			bus_cycle(bench);
		else
			store_cycle(bench);
	}
}

bool bench_run_to_irq(struct bench *bench, u64 ticks)
{
	while (ticks-- && !get(bench->irq))
		bench_run(bench, 1);
	return get(bench->irq);
}

bool bench_run_to_reset(struct bench *bench, u32 head, u64 ticks)
{
	const struct vb_dmd *dmd = bench->heads[head].dmd;
	u64 resets = dmd->resets;

	while (ticks-- && dmd->resets == resets)
		bench_run(bench, 1);
	return dmd->resets != resets;
}

struct bench *bench_new(const struct gateware *gateware, const struct world *world,
			const char *part, u32 heads, u64 seed)
{
	struct bench *bench = vb_zalloc(sizeof(*bench));
	u32 bits;

	*bench = (struct bench){
		.gateware = *gateware, .world = *world, .random = seed, .head_count = heads,
		.model = vb_board_new(), .in_reset = true, .now = FIRST_TICK,
	};
	bench->model->build.store_base = world->store_base;
	bench->dclk.bytes = gateware->port(gateware->top, "dclk_clk", &bits);
	if (bench->dclk.bytes)
		*bench->dclk.bytes = 0;
	bench->bus_clock = (struct clock){ bench_port(bench, "bus_clk"), 1234 };
	bench->store_clock = (struct clock){ bench_port(bench, "store_clk"), 567 };
	bench->tick_clock = (struct clock){ bench_port(bench, "tick_clk"), TICK_PS };
	bench->irq = bench_port(bench, "irq");
	bench->access = bench_port(bench, "access");
	bench->cpu = cpu_new(bench);
	for (u32 i = 0; i < heads; i++) {
		bench->heads[i] = (struct head){ bench, i };
		head_init(&bench->heads[i], part, bench->dclk.bytes);
	}

	put(bench_port(bench, "resetn"), 0);
	evaluate(bench);
	bench_run(bench, RESET_TICKS);
	put(bench_port(bench, "resetn"), 1);
	bench->in_reset = false;
	bench_run(bench, RESET_TICKS);
	return bench;
}

void bench_free(struct bench *bench)
{
	vb_board_free(bench->model);
	for (u32 i = 0; i < bench->head_count; i++)
		head_free(&bench->heads[i]);
	free(bench->cpu);
	free(bench);
}

static struct vb_board *model_at(struct bench *bench, u64 when)
{
	vb_board_advance(bench->model, vb_max(bench->model->now, when));
	return bench->model;
}

u64 bench_access(struct bench *bench, u32 address, u32 value, u32 strobes, u32 *model_value)
{
	u64 answer;

	if (strobes)
		bench->commanded = VB_NEVER;
	answer = cpu_access(bench->cpu, address, value, strobes);
	if (strobes)
		bench->commanded = bench->now;

	if (!strobes)
		*model_value = vb_board_read(model_at(bench, bench->accessed), address);
	else if (!answer)
		vb_board_write(model_at(bench, bench->accessed + INPUT_TICKS), address, value);
	return answer;
}

void bench_stream(struct bench *bench, u32 head, const u8 *data, u64 bytes)
{
	memory_stream(bench->heads[head].memory, data, bytes);
	vb_board_stream(model_at(bench, bench->now), head, data, bytes);
}

void bench_trigger(struct bench *bench, u32 head, bool high)
{
	put(bench->heads[head].trigger_in, high);
	vb_board_trigger(model_at(bench, bench->now + INPUT_TICKS), head, high);
}

void bench_trigger_after(struct bench *bench, u32 head, u64 ticks)
{
	bench->heads[head].trigger_rises = bench->now + ticks;
}

void bench_power_fail(struct bench *bench, u32 head, bool high)
{
	bench->commanded = bench->now;
	put(bench->heads[head].power_fail, high);
	vb_board_power_fail(model_at(bench, bench->now), head, high);
}

void bench_interlock(struct bench *bench, u32 head, bool open)
{
	bench->commanded = bench->now;
	put(bench->heads[head].interlock, open);
	vb_world_set(model_at(bench, bench->now), head, "interlock", open ? "open" : "closed",
		     stderr);
}

void bench_index(struct bench *bench, u32 head)
{
	vb_board_dmd(model_at(bench, bench->now), head)->wheel.index_due = bench->now + INDEX_TICKS;
}

u64 bench_pins(struct bench *bench, u32 head, const char *name)
{
	return get(head_port(&bench->heads[head], name));
}

void bench_shift_time(struct bench *bench, u32 ticks)
{
	bench->model->build.time_offset += ticks;
}

/* The model has no reset. Its nearest is to be told to park. */
void bench_reset(struct bench *bench, bool held)
{
	bench->commanded = bench->now;
	bench->buses_reset = held;
	put(bench_port(bench, "resetn"), !held);
	for (u32 i = 0; i < bench->head_count; i++)
		vb_board_write(model_at(bench, bench->now), 0x1000 * (i + 1) + CONTROL, 0);
}

u64 bench_stream_left(struct bench *bench, u32 head)
{
	return memory_stream_left(bench->heads[head].memory);
}

u8 *bench_store(struct bench *bench, u32 head)
{
	return memory_contents(bench->heads[head].memory);
}

struct world *bench_world(struct bench *bench)
{
	return &bench->world;
}

u64 bench_now(const struct bench *bench)
{
	return bench->now;
}

const char *bench_first_fault(const struct bench *bench)
{
	return bench->fault;
}

static struct vb_dmd *dmd_of(struct bench *bench, u32 head, bool of_model)
{
	if (of_model)
		return model_at(bench, bench->now)->unit[head].head.dmd;
	vb_dmd_advance(bench->heads[head].dmd, bench->now);
	return bench->heads[head].dmd;
}

u32 bench_mirrors(struct bench *bench, u32 head, bool of_model)
{
	return vb_plane_crc(&dmd_of(bench, head, of_model)->mirrors);
}

static u32 append(void *out, u32 count, const void *items, u32 more, size_t size)
{
	if (out && more)
		memcpy((u8 *)out + count * size, items, more * size);
	return count + more;
}

static const struct vb_exposure *exposure(const struct vb_camera *camera, u32 index)
{
	return index < camera->exposure_count ? &camera->exposures[index] : &camera->open;
}

u32 bench_events(struct bench *bench, u32 head, struct event *out)
{
	return append(out, 0, bench->heads[head].events, bench->heads[head].event_count,
		      sizeof(*out));
}

u32 bench_flashes(struct bench *bench, u32 head, bool of_model, struct vb_flash *out)
{
	const struct vb_camera *camera = &dmd_of(bench, head, of_model)->camera;
	u32 count = 0;

	for (u32 i = 0; i <= camera->exposure_count; i++)
		count = append(out, count, exposure(camera, i)->flashes,
			       exposure(camera, i)->flash_count, sizeof(*out));
	return count;
}

u32 bench_model_pulses(struct bench *bench, u32 head, struct vb_pulse *out)
{
	const struct vb_camera *camera = &dmd_of(bench, head, true)->camera;
	u32 count = 0;

	for (u32 i = 0; i <= camera->exposure_count; i++)
		count = append(out, count, exposure(camera, i)->pulses,
			       exposure(camera, i)->pulse_count, sizeof(*out));
	return count;
}

u32 bench_violations(struct bench *bench, u32 head, bool of_model, char *out, size_t bytes)
{
	FILE *file = fmemopen(out, bytes, "w");
	u32 count = vb_rules_print(&dmd_of(bench, head, of_model)->rules, file);

	fclose(file);
	return count;
}
