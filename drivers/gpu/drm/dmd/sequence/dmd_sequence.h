/* SPDX-License-Identifier: GPL-2.0-only */
/* The sequence compiler: a mode or a list of patterns becomes a program. */
#ifndef DMD_SEQUENCE_H
#define DMD_SEQUENCE_H

#include <linux/dmd/light.h>
#include <linux/dmd/part.h>
#include <linux/types.h>

#include "../slice/dmd_layout.h"
#include "dmd_features.h"
#include "dmd_slot.h"

/* Light is averaged over windows of 100 ms, which the array's heat follows. */
#define DMD_DEMAND_WINDOW_HZ	10

struct drm_dmd_caps;
struct drm_dmd_sequence;

/**
 * struct dmd_target - everything that a program has to suit
 * @array: the part
 * @optics: the board
 * @light: what its light is like
 * @tick_hz: the serializer's time base
 * @dclk_khz: its link clock
 * @max_slots: its longest program
 * @store_bytes: its room for planes
 * @features: its DMD_FEATURE_*
 */
struct dmd_target {
	struct dmd_array array;
	struct dmd_optics optics;
	struct dmd_light_traits light;
	u32 tick_hz;
	u32 dclk_khz;
	u32 max_slots;
	u32 store_bytes;
	u32 features;
};

static inline bool dmd_has_feature(const struct dmd_target *target, u32 feature)
{
	return target->features & feature;
}

/* The serializer's timing registers, which programs rely on. */
u32 dmd_settle_ticks(const struct dmd_target *target);
u32 dmd_phase_ticks(const struct dmd_target *target);
u32 dmd_refresh_ticks(const struct dmd_target *target);

/* The shortest slot that is followed by a whole plane under global reset */
u32 dmd_full_slot_ticks(const struct dmd_target *target);

/* Fills the CRTC's DMD_CAPS blob. */
void dmd_target_to_caps(const struct dmd_target *target, const char *part,
			struct drm_dmd_caps *caps);
/* The inverse. Returns -EINVAL if nothing could be compiled for @caps. */
int dmd_target_from_caps(struct dmd_target *target, const struct drm_dmd_caps *caps);

/**
 * struct dmd_piece - the part of a strip that one commit brings; all 0 for a whole strip
 * @kept_rows: how many of the strip's first rows the store must contain already
 * @row: the strip's row that is the buffer's first
 * @rows: how many to upload, which may be none
 */
struct dmd_piece {
	u32 kept_rows;
	u32 row;
	u32 rows;
};

/**
 * struct dmd_wheel_timing - how a program needs its colour wheel to run, in ticks
 * @turn: the length of a turn, or 0 if there is no wheel
 * @offset: from the index until a pass begins
 * @window: how early or late the index may be
 */
struct dmd_wheel_timing {
	u32 turn;
	u32 offset;
	u32 window;
};

/**
 * struct dmd_program - the compiler's result
 * @slots: from kvmalloc(); plane addresses count from 0
 * @num_slots: how many
 * @odd_slots: with DMD_TRIGGER_ALTERNATE, as many again follow them for odd passes; or 0
 * @num_entries: for patterns, how many of them end an entry
 * @loop: where later passes begin. The slots before it are dark: they clear the
 *	rows outside those of interest, bring the actuator to rest and give a phased
 *	load its head start. See dmd_program_continues().
 * @repeat: passes; 0 is endless
 * @trigger: DMD_TRIGGER_*
 * @trigger_delay: in ticks
 * @pass_ticks: length of a pass from @loop, without waits for triggers
 * @even_ticks: how much of that the pass's own complements make up for
 * @debt_ticks: the most one-sided time that a stop can leave of that
 * @epilogue_slots: how many slots after the last are the epilogue, its lead-in first; or 0
 * @epilogue_ticks: the length of its pass
 * @unbalanced: how many dark times have no complement for want of slots
 * @idles: the mirrors idle in its waits
 * @layout: the planes that the slots expect
 * @source_rows: rows of pixels that the slots expect
 * @piece: for patterns, which of those the buffer contains
 * @first_row: the array's first row that the slots from @loop load
 * @num_rows: how many they load
 * @phased: they reset by groups
 * @lit_ppm: share of a pass for which the light is on
 * @mean_ppm: lit share times the slots' power, over the worst 100 ms
 * @peak_level: highest level of any lit slot
 * @colour_cycles: for video, how often a frame goes through the colours
 * @eyes: for video, 2 if a frame is the left eye's picture and then the right eye's; else 1
 * @wheel: for video through a colour wheel
 * @follow: for patterns, start when the playing sequence ends, not now
 * @resumes: it begins again when the display comes back on
 * @in_run: it counts as a run, or as part of one
 * @first_exposure: the job's number for its first entry, if it begins a run
 * @lit_before_us: for how long earlier runs have lit that exposure
 * @waits: some slot waits for a trigger
 * @holds: some slot's light lasts until the next reset, however late that comes
 * @hold_ns: from the start of a hold until it has been lit for the shortest pulse, at most
 * @open_pulse: some held light has a pulse that lasts until a later slot ends it
 * @ends_pulse: its first reset ends such a pulse of the program before
 * @stretched: some entry lasts longer only because a pulse of a given width has to end, where
 *	that is hardly what was meant
 * @still: it is one entry with no trigger pulse, so its passes mean nothing to anyone
 * @why: after an error, the reason, with the value and the limit
 */
struct dmd_program {
	struct dmd_slot *slots;
	u32 num_slots;
	u32 odd_slots;
	u32 num_entries;
	u32 loop;
	u32 repeat;
	u32 trigger;
	u32 trigger_delay;
	u64 pass_ticks;
	u64 even_ticks;
	u64 debt_ticks;
	u32 epilogue_slots;
	u64 epilogue_ticks;
	u32 unbalanced;
	bool idles;
	struct dmd_layout layout;
	u32 source_rows;
	struct dmd_piece piece;
	u32 first_row;
	u32 num_rows;
	bool phased;
	u32 lit_ppm;
	u32 mean_ppm;
	u16 peak_level;
	u32 colour_cycles;
	u32 eyes;
	struct dmd_wheel_timing wheel;
	bool follow;
	bool resumes;
	bool in_run;
	u32 first_exposure;
	u32 lit_before_us;
	bool waits;
	bool holds;
	u64 hold_ns;
	bool open_pulse;
	bool ends_pulse;
	bool stretched;
	bool still;
	char why[160];
};

static inline bool dmd_program_in_pieces(const struct dmd_program *program)
{
	return program->piece.kept_rows || program->piece.rows;
}

static inline u32 dmd_program_buffer_rows(const struct dmd_program *program)
{
	return dmd_program_in_pieces(program) ? program->piece.rows : program->source_rows;
}

/* How many rows of the strip the store contains after the upload */
static inline u32 dmd_program_stored_rows(const struct dmd_program *program)
{
	u32 end = program->piece.row + dmd_program_buffer_rows(program);

	return end > program->piece.kept_rows ? end : program->piece.kept_rows;
}

/**
 * struct dmd_strip - the buffer that contains a sequence's patterns
 * @format: of its pixels
 * @rows: how many rows it has, from the framebuffer's first to the buffer's end
 * @reflect_y: show each pattern upside down
 */
struct dmd_strip {
	enum dmd_format format;
	u32 rows;
	bool reflect_y;
};

/**
 * struct dmd_video_mode - the video that is asked for
 * @width: of the picture: the array's, or twice that with pixel shift
 * @height: likewise; or twice as much again for a stereo pair, whose top half is the left eye's
 * @frame_ns: the time for the whole picture
 * @signal: what the trigger output sends, as DRM_DMD_SIGNAL_*
 * @upside_down: the picture is sliced from its last row up, which swaps a pair's halves
 * @draft: the program will not be shown, so no time is spent on the order of its slots
 * @picture: what the schedule is made for
 * @colour_share_ppm: in the place of the optics' own, unless all 0
 */
struct dmd_video_mode {
	u32 width;
	u32 height;
	u64 frame_ns;
	u32 signal;
	bool upside_down;
	bool draft;
	enum dmd_picture_mode picture;
	u32 colour_share_ppm[DMD_COLOURS];
};

/* The shares that @mode is shown with. Only the optics' own decide how many planes it has. */
static inline const u32 *dmd_video_shares(const struct dmd_target *target,
					  const struct dmd_video_mode *mode)
{
	const u32 *asked = mode->colour_share_ppm;

	return asked[0] | asked[1] | asked[2] ? asked : target->optics.colour_share_ppm;
}

/*
 * Each returns 0, or -EINVAL, -E2BIG or -ENOMEM with @program->why set and
 * nothing to release. Video needs room for two frames in the store.
 */
int dmd_compile_video(const struct dmd_target *target, const struct dmd_video_mode *mode,
		      struct dmd_program *program);
int dmd_compile_patterns(const struct dmd_target *target, const void *blob, size_t size,
			 const struct dmd_strip *strip, struct dmd_program *program);
/* Dark and endless: each mirror is on for its value of one 8-bit pattern. */
int dmd_compile_rest(const struct dmd_target *target, struct dmd_program *program);
void dmd_program_release(struct dmd_program *program);

/*
 * Whether @next may begin at its @loop when it is armed behind @playing, as each
 * new frame of video must to keep its length, or while @playing's light is held.
 * From idle, none may.
 */
bool dmd_program_continues(const struct dmd_program *playing, const struct dmd_program *next);

/*
 * Whether a hold may stay lit when @program is cut short. It may have just begun, so the
 * next program then waits for hold_ns. One whose light is that long in coming is stopped.
 */
static inline bool dmd_program_may_linger(const struct dmd_program *program)
{
	return program->hold_ns <= 100000;
}

/* Whether a light that is held must go off now, rather than stay until @next's first edge */
static inline bool dmd_program_waits_dark(const struct dmd_program *next)
{
	return next->slots[next->loop].flags & DMD_SLOT_WAIT && !next->holds && !next->follow;
}

/* Whether @next cannot take over a pulse that @playing leaves open, so that a cut must end it */
static inline bool dmd_program_strands_pulse(const struct dmd_program *playing,
					     const struct dmd_program *next)
{
	return playing->open_pulse &&
	       (!next->ends_pulse || (playing->trigger ^ next->trigger) & DMD_TRIGGER_OUT_LOW);
}

static inline u32 dmd_lead_in_ticks(const struct dmd_program *program)
{
	u32 ticks = 0;

	for (u32 i = 0; i < program->loop; i++)
		ticks += program->slots[i].length;
	return ticks;
}

/* A place in the endless repetition of a pass. It begins at the loop, and only moves forwards. */
struct dmd_cursor {
	u32 slot;
	u64 ticks;
	u64 light;
};

/* Power times ticks up to @ticks, without waits and holds. It may wrap. */
u64 dmd_program_light(const struct dmd_program *program, struct dmd_cursor *at, u64 ticks);

/* The rest is dmd_plan.c, which is not linked into the driver. */

/* @part as it is on its example board */
struct dmd_target dmd_example_target(const struct dmd_part *part);
/* Gives @target the example board's light of that dmd-drm,light. False if there is none such. */
bool dmd_example_light(struct dmd_target *target, const char *name);
/* Those names, and then NULL */
const char *dmd_example_light_name(unsigned int index);

/**
 * struct dmd_pattern_limits - how fast an entry can be
 * @min_exposure_ns: the shortest exposure possible
 * @min_period_ns: the shortest exposure plus dark time, which is the highest rate
 * @fastest_exposure_ns: the longest exposure that fits in @min_period_ns
 */
struct dmd_pattern_limits {
	u64 min_exposure_ns;
	u64 min_period_ns;
	u64 fastest_exposure_ns;
};

/*
 * These read the flags, depth, rows of interest and trigger times
 * of @header, and take an entry's DRM_DMD_ENTRY_* as @flags. If the header or the
 * time is impossible, the first returns -EINVAL and the others 0; compiling tells why.
 */
int dmd_pattern_limits(const struct dmd_target *target, const struct drm_dmd_sequence *header,
		       u32 flags, struct dmd_pattern_limits *limits);
u64 dmd_shortest_period_ns(const struct dmd_target *target, const struct drm_dmd_sequence *header,
			   u32 flags, u64 exposure_ns);
u64 dmd_longest_exposure_ns(const struct dmd_target *target, const struct drm_dmd_sequence *header,
			    u32 flags, u64 period_ns);

#endif
