// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the times of exposures
 *
 * The serializer stamps the first light of each exposure with TIME, in a small ring. Each
 * reading moves the new stamps to a large one, as CLOCK_MONOTONIC.
 *
 * The two clocks drift, and NTP steers one of them. So each reading also notes one instant
 * by both, and a stamp is put between the instants on either side of it. Nothing is assumed
 * of the rates beyond that interval, and TIME's wrap needs no count.
 */

#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include "dmd_io.h"
#include "dmd_times.h"

/* So many stamps raise the interrupt. Each takes a register read, with interrupts off. */
#define DMD_STAMPS_AT_ONCE	128U
#define DMD_INSTANT_TRIES	3
/* A step of the CPU's counter, if it has 20 MHz or more */
#define DMD_CPU_STEP_NS		50
/* The clocks' rates may part by one in so many between two readings: by 250 ppm. */
#define DMD_STEADINESS		4000
/* And they may differ by one in so many. */
#define DMD_LIKENESS		100

static u64 dmd_times_ns(const struct dmd_times *times, u32 ticks)
{
	return mul_u64_u32_div(ticks, NSEC_PER_SEC, times->tick_hz);
}

/* Something else may hold up the CPU or the bus, so a slow read is repeated. */
static struct dmd_instant dmd_times_now(struct dmd_times *times)
{
	void __iomem *time = times->io->base - DMD_HEAD_BASE(times->io->index) + DMD_TIME;
	u32 steps_ns = DMD_CPU_STEP_NS + dmd_times_ns(times, 1);
	struct dmd_instant best = { .doubt_ns = U32_MAX };

	for (unsigned int i = 0; i < DMD_INSTANT_TRIES; i++) {
		u64 before = ktime_get_ns();
		u32 ticks = readl(time);
		u64 half = (ktime_get_ns() - before) / 2;
		u32 doubt_ns = min_t(u64, half + steps_ns, U32_MAX);

		if (doubt_ns <= best.doubt_ns)
			best = (struct dmd_instant) { ticks, before + half, doubt_ns };
		times->least_doubt_ns = min(times->least_doubt_ns, doubt_ns);
		if (doubt_ns / 2 <= times->least_doubt_ns)
			break;
	}

	return best;
}

static struct drm_dmd_time dmd_times_convert(const struct dmd_times *times, u32 stamp,
					     const struct dmd_instant *now)
{
	const struct dmd_instant *then = &times->seen;
	u32 span = now->ticks - then->ticks, age = now->ticks - stamp;
	u64 doubt_ns = max(now->doubt_ns, then->doubt_ns), span_ns = now->ns - then->ns, ns;
	struct drm_dmd_time time = {};

	/* Nobody can tell how often TIME has wrapped. */
	if (span_ns > dmd_times_ns(times, U32_MAX / 2))
		return (struct drm_dmd_time) { .flags = DRM_DMD_TIME_LOST };

	if (age < span) {
		ns = mul_u64_u32_div(span_ns, age, span);
		time.start_ns = now->ns - ns;
		doubt_ns += div_u64(min(ns, span_ns - ns), DMD_STEADINESS);
	} else {
		/* It was taken while the stamps before it were being counted. */
		ns = dmd_times_ns(times, age - span);
		time.start_ns = then->ns - ns;
		doubt_ns += div_u64(ns, DMD_LIKENESS);
	}
	time.doubt_ns = min_t(u64, doubt_ns, U32_MAX);

	return time;
}

static struct drm_dmd_time *dmd_times_at(const struct dmd_times *times, u64 index)
{
	return &times->ring[index & (DRM_DMD_KEPT_TIMES - 1)];
}

/* Records the stamps before number @end, which were all taken before @now. */
static void dmd_times_fetch(struct dmd_times *times, u32 end, const struct dmd_instant *now)
{
	u32 count = end - times->next, lost = count - min(count, times->depth);
	struct dmd_io *io = times->io;

	if (!count)
		return;

	dmd_write(io, DMD_STAMP_INDEX, times->next + lost);
	for (u32 i = lost; i < count; i++)
		*dmd_times_at(times, times->count + i) =
			dmd_times_convert(times, dmd_read(io, DMD_STAMP_DATA), now);

	/* Only now is it known which of them had been overwritten. */
	lost = dmd_read(io, DMD_STAMP_COUNT) - times->next;
	lost = min(lost - min(lost, times->depth), count);
	for (u32 i = count - min_t(u32, count, DRM_DMD_KEPT_TIMES); i < lost; i++)
		*dmd_times_at(times, times->count + i) =
			(struct drm_dmd_time) { .flags = DRM_DMD_TIME_LOST };

	times->count += count;
	times->next = end;
}

static void dmd_times_read(struct dmd_times *times, const struct dmd_account *account, bool armed)
{
	bool switched = armed && account->last.events & DMD_IRQ_SWITCH;
	u64 run = account->runs.playing;
	struct dmd_io *io = times->io;
	struct dmd_instant now;
	u32 end = 0;

	if (times->active || (switched && run)) {
		end = dmd_read(io, DMD_STAMP_COUNT);
		/* A program that has begun since the reading is left to the next. */
		if (armed && !switched && dmd_read(io, DMD_IRQ_STATUS) & DMD_IRQ_SWITCH)
			end = dmd_read(io, DMD_STAMP_FIRST);
	}
	now = dmd_times_now(times);

	if (switched && (times->active || run)) {
		u32 first = dmd_read(io, DMD_STAMP_FIRST);

		if (times->active)
			dmd_times_fetch(times, first, &now);
		times->next = first;
		times->active = run;
		if (run && run != times->latest.number) {
			/* The change has woken all who waited for the run before. */
			times->wish = (struct dmd_wish) {};
			times->previous = times->latest;
			times->latest = (struct dmd_timed_run) { run, times->count };
		}
	}
	if (times->active)
		dmd_times_fetch(times, end, &now);

	times->active &= !!(account->last.status & DMD_STATUS_PLAYING);
	times->seen = now;
}

static void dmd_times_enable(struct dmd_times *times, u32 irqs)
{
	if (times->irqs & ~irqs)
		dmd_assign(times->io, DMD_IRQ_ENABLE, times->irqs & ~irqs, false);
	if (irqs & ~times->irqs)
		dmd_assign(times->io, DMD_IRQ_ENABLE, irqs, true);
	times->irqs = irqs;
}

/*
 * An exposure's end is awaited in two steps, so that no other raises an interrupt: first
 * its stamp, and then a mark. Returns whether either may have come too soon for that.
 */
static bool dmd_times_set_alarm(struct dmd_times *times, u32 marks)
{
	const struct dmd_wish *wish = &times->wish;
	u64 begun = times->count;
	u64 ahead = min(DMD_STAMPS_AT_ONCE, DIV_ROUND_UP(times->depth, 2));
	bool ending = wish->ended && wish->ended <= begun;
	struct dmd_io *io = times->io;

	if (wish->begun)
		ahead = min(ahead, wish->begun - begun);
	if (wish->ended > begun)
		ahead = min(ahead, wish->ended - begun);
	dmd_write(io, DMD_STAMP_ALARM, times->next + ahead);
	dmd_times_enable(times, DMD_IRQ_STAMP | (ending ? DMD_IRQ_MARK : 0));

	if (ending && dmd_read(io, DMD_MARKS) != marks)
		return true;

	return (wish->begun || wish->ended) && dmd_read(io, DMD_STAMP_COUNT) - times->next >= ahead;
}

static u64 dmd_times_ended(const struct dmd_times *times, const struct dmd_account *account)
{
	struct dmd_run run;

	dmd_runs_get(&account->runs, &account->book, false, &run);

	return times->latest.base + run.total.exposures;
}

bool dmd_times_update(struct dmd_times *times, const struct dmd_account *account, bool armed)
{
	struct dmd_wish *wish = &times->wish;
	bool wake = false;

	if (!times->ring)
		return false;

	dmd_times_read(times, account, armed);

	if (wish->begun && wish->begun <= times->count) {
		wish->begun = 0;
		wake = true;
	}
	if (wish->ended && wish->ended <= dmd_times_ended(times, account)) {
		wish->ended = 0;
		wake = true;
	}

	if (times->active)
		wake |= dmd_times_set_alarm(times, account->last.marks);
	else
		dmd_times_enable(times, 0);

	return wake;
}

/* All who wait are woken by the earliest wish, and then ask again. */
void dmd_times_wish(struct dmd_times *times, u64 index, bool ended)
{
	u64 *count = ended ? &times->wish.ended : &times->wish.begun;

	*count = min_not_zero(*count, index + 1);
}

void dmd_times_locate(const struct dmd_times *times, bool previous, struct dmd_run *run)
{
	run->first_time = previous ? times->previous.base : times->latest.base;
	run->begun = (previous ? times->latest.base : times->count) - run->first_time;
}

u32 dmd_times_get(const struct dmd_times *times, u64 index, struct drm_dmd_time *out, u32 room)
{
	u32 count;

	for (count = 0; count < room && index < times->count; count++, index++) {
		if (times->count - index > DRM_DMD_KEPT_TIMES)
			out[count] = (struct drm_dmd_time) { .flags = DRM_DMD_TIME_LOST };
		else
			out[count] = *dmd_times_at(times, index);
	}

	return count;
}

/* @times has been zeroed. */
int dmd_times_init(struct dmd_times *times, struct dmd_io *io, const struct dmd_target *target)
{
	if (!dmd_has_feature(target, DMD_FEATURE_STAMPS))
		return 0;

	times->io = io;
	times->tick_hz = target->tick_hz;
	times->least_doubt_ns = U32_MAX;
	times->depth = dmd_read(io, DMD_STAMP_DEPTH);
	if (!is_power_of_2(times->depth))
		return dev_err_probe(io->dev, -EINVAL,
				     "head %u is built with STAMP_DEPTH = %u, not a power of 2\n",
				     io->index, times->depth);

	times->ring = kvcalloc(DRM_DMD_KEPT_TIMES, sizeof(*times->ring), GFP_KERNEL);

	return times->ring ? 0 : -ENOMEM;
}

void dmd_times_release(struct dmd_times *times)
{
	kvfree(times->ring);
}
