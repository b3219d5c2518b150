/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * Pattern projection on a DMD: see Documentation/patterns.rst.
 *
 * Every structure has the same layout on 32 and 64 bits, and no hidden padding.
 * In a sequence, reserved fields and unknown flags must be zero. In the caps, a
 * client must ignore them, and any bytes beyond the structure that it knows.
 */
#ifndef _UAPI_DMD_DRM_H
#define _UAPI_DMD_DRM_H

#include <linux/types.h>

/* CRTC blob: a struct drm_dmd_sequence. Without one, the CRTC shows video. */
#define DRM_DMD_SEQUENCE_PROPERTY	"DMD_SEQUENCE"
/* CRTC range: setting it to 1 is a trigger edge, for the sequence's owner. It reads 0. */
#define DRM_DMD_TRIGGER_PROPERTY	"DMD_TRIGGER"
/* CRTC range: 1 keeps the console off the CRTC. It reads 1 only for the file that set it. */
#define DRM_DMD_CLAIM_PROPERTY		"DMD_CLAIM"
/* CRTC blob: a struct drm_dmd_keep, for the one commit that sets it. It reads 0. */
#define DRM_DMD_KEEP_PROPERTY		"DMD_KEEP"
/* Constant CRTC blob: a struct drm_dmd_caps. */
#define DRM_DMD_CAPS_PROPERTY		"DMD_CAPS"
/* CRTC range: setting it pauses the owner's sequence, or lets it go on. It reads 0. */
#define DRM_DMD_PAUSE_PROPERTY		"DMD_PAUSE"

#define DRM_DMD_PAUSE_UNCHANGED		0	/* no effect */
#define DRM_DMD_PAUSE_EXPOSURE		1	/* pause before the next entry */
#define DRM_DMD_PAUSE_PASS		2	/* pause before the next pass */
#define DRM_DMD_PAUSE_RESUME		3	/* go on */

/* Connector enum: what video sends on the trigger output. See Documentation/stereo.rst. */
#define DRM_DMD_SIGNAL_PROPERTY		"DMD_FRAME_SIGNAL"

#define DRM_DMD_SIGNAL_NONE		0	/* "none": the pin stays low */
#define DRM_DMD_SIGNAL_PULSE		1	/* "pulse": one as each frame begins */
#define DRM_DMD_SIGNAL_STEREO		2	/* "stereo": high for the left eye */

/* Connector enum: what video's pulses are arranged for. See Documentation/picture.rst. */
#define DRM_DMD_PICTURE_PROPERTY	"picture mode"

#define DRM_DMD_PICTURE_SMOOTH		0	/* "smooth": the steadiest picture */
#define DRM_DMD_PICTURE_FULL		1	/* "full": more light */
#define DRM_DMD_PICTURE_BRIGHT		2	/* "bright": a white segment, if the board can */

/*
 * Connector ranges: red's and blue's shares of video's lit time, in ppm. Green has the rest,
 * and each must have 10000 or more. See Documentation/balance.rst.
 */
#define DRM_DMD_RED_SHARE_PROPERTY	"DMD_RED_SHARE"
#define DRM_DMD_BLUE_SHARE_PROPERTY	"DMD_BLUE_SHARE"

/* Of the sequence's layout. A driver takes every version up to that in its caps. */
#define DRM_DMD_VERSION			1

#define DRM_DMD_MAX_DEPTH		12
#define DRM_DMD_LEVEL_FULL		0xffff
/* Longest exposure and longest dark time: a day */
#define DRM_DMD_MAX_TIME_NS		86400000000000ULL
/* Longest trigger delay, either way: a second */
#define DRM_DMD_MAX_DELAY_NS		1000000000

/* drm_dmd_entry.channels */
#define DRM_DMD_CHANNEL_RED		0x1
#define DRM_DMD_CHANNEL_GREEN		0x2
#define DRM_DMD_CHANNEL_BLUE		0x4
#define DRM_DMD_CHANNEL_ALL		0x7

/* drm_dmd_entry.flags */
#define DRM_DMD_ENTRY_INVERT		0x1	/* show the pattern's complement */
#define DRM_DMD_ENTRY_WAIT		0x2	/* begin on a trigger edge */
#define DRM_DMD_ENTRY_TRIGGER_OUT	0x4	/* send one pulse */
#define DRM_DMD_ENTRY_HOLD		0x8	/* stay lit until the next one begins */

/**
 * struct drm_dmd_entry - one exposure
 * @exposure_ns: how long the light is on, over all planes of the pattern; not 0
 * @dark_ns: how long it is off, so that the next entry begins @exposure_ns +
 *	@dark_ns after this one; 0 is the shortest time possible. With
 *	DRM_DMD_ENTRY_HOLD it must be 0, and @exposure_ns is the least lit time.
 * @pattern: which pattern of the strip, from 0
 * @row_offset: take the pattern from this many rows further down the strip
 * @flags: DRM_DMD_ENTRY_*
 * @level: of the light, up to DRM_DMD_LEVEL_FULL; with 0, the exposure is dark
 * @channels: DRM_DMD_CHANNEL_*; with none, the exposure is dark. With DRM_DMD_CAP_UNGATED, an
 *	exposure that is not dark has all of them, and the full @level.
 * @depth: show only this many of the pattern's top bits, in as many planes; 0 is all
 * @reserved: zero
 */
struct drm_dmd_entry {
	__u64 exposure_ns;
	__u64 dark_ns;
	__u32 pattern;
	__s32 row_offset;
	__u32 flags;
	__u16 level;
	__u16 channels;
	__u32 depth;
	__u32 reserved;
};

/* drm_dmd_sequence.flags */
#define DRM_DMD_SEQUENCE_PHASED		0x01	/* reset the four groups in turn */
#define DRM_DMD_SEQUENCE_GREY_BY_LEVEL	0x02	/* weight planes by level, not time */
#define DRM_DMD_SEQUENCE_FOLLOW		0x04	/* begin when the playing one ends */
#define DRM_DMD_SEQUENCE_IN_FALLING	0x08	/* trigger on the falling edge */
#define DRM_DMD_SEQUENCE_OUT_LOW	0x10	/* trigger out is active low */
#define DRM_DMD_SEQUENCE_DROP_EARLY	0x20	/* count early edges, but keep none */
#define DRM_DMD_SEQUENCE_IN_SOFTWARE	0x40	/* take DMD_TRIGGER only, not the pin */
#define DRM_DMD_SEQUENCE_NO_RESUME	0x80	/* even if endless, stay dark after a suspend */
#define DRM_DMD_SEQUENCE_CARRY_EDGES	0x100	/* if it follows late, serve the edges till then */
#define DRM_DMD_SEQUENCE_NO_RUN		0x200	/* leave it out of the runs in sysfs */
#define DRM_DMD_SEQUENCE_IN_LEVEL	0x8000	/* wait for the input's level, not an edge */
#define DRM_DMD_SEQUENCE_NUMBERED	0x10000000 /* it is part of a longer job */
#define DRM_DMD_SEQUENCE_NO_BALANCE	0x10000	/* leave the mirrors as they are in the dark */
#define DRM_DMD_SEQUENCE_BALANCE_WAITS	0x20000	/* even out the wear in waits, at some latency */

/**
 * struct drm_dmd_sequence - the DMD_SEQUENCE blob
 * @version: DRM_DMD_VERSION
 * @flags: DRM_DMD_SEQUENCE_*
 * @num_entries: how many @entries follow; the blob ends with them
 * @depth: bits in a pattern: 1 for R1, the top 1 to 8 of R8, the top 1 to 12 of
 *	RGB565 taken as a plain 16-bit word. An XRGB8888 frame contains
 *	24 / @depth patterns, rounded down, of 1 to 12 bits each from bit 0 up.
 * @strip_rows: how many rows to upload. The framebuffer has the array's size and
 *	is the first frame of a strip; the others follow it in the same buffer, at
 *	the same pitch. 0 is the framebuffer alone.
 * @repeat: how often to play the entries; 0 is endless
 * @first_row: the array's first row of interest
 * @num_rows: how many are of interest; 0 is all from @first_row. The others are off.
 * @trigger_in_delay_ns: from an edge until the entry begins
 * @trigger_out_delay_ns: from the light coming on until the pulse begins. If it
 *	is negative, the light waits: no pulse comes before the mirrors have settled.
 * @trigger_out_width_ns: of the pulse; with 0, it ends with the entry's last
 *	light, or @trigger_out_delay_ns later if that is positive and the light is
 *	not held. Any other width may span the next entries that send no pulse.
 * @kept_rows: for a strip that comes in pieces, how many of its first rows earlier
 *	commits have put in the store. 0 begins a new strip.
 * @piece_row: the strip's row at which this piece begins; at most @kept_rows
 * @piece_rows: how many rows the piece has. The buffer contains only these. If this
 *	and @kept_rows are both 0, the buffer contains the whole strip.
 * @first_exposure: with DRM_DMD_SEQUENCE_NUMBERED, the job's number for the first entry, and
 *	else reserved. The driver only reports it, as part of the run that this sequence begins.
 * @lit_before_us: likewise, for how long earlier runs have lit that exposure. It keeps its
 *	timing, but that much of its light is left out, unless it holds. If this is not 0,
 *	the sequence must play once, and cannot follow another.
 * @entries: the exposures, in order
 */
struct drm_dmd_sequence {
	__u32 version;
	__u32 flags;
	__u32 num_entries;
	__u32 depth;
	__u32 strip_rows;
	__u32 repeat;
	__u32 first_row;
	__u32 num_rows;
	__u32 trigger_in_delay_ns;
	__s32 trigger_out_delay_ns;
	__u32 trigger_out_width_ns;
	__u32 kept_rows;
	__u32 piece_row;
	__u32 piece_rows;
	__u32 first_exposure;
	__u32 lit_before_us;
	struct drm_dmd_entry entries[];
};

/**
 * struct drm_dmd_rows - some rows of a strip
 * @first: from 0
 * @count: not 0
 */
struct drm_dmd_rows {
	__u32 first;
	__u32 count;
};

/* drm_dmd_keep.flags */
#define DRM_DMD_KEEP_DROP_LAST		0x1	/* the last commit's strip is no longer wanted */

/**
 * struct drm_dmd_keep - the DMD_KEEP blob, which comes with a sequence
 * @flags: DRM_DMD_KEEP_*
 * @num_changed: how many @changed follow; the blob ends with them
 * @changed: the rows that differ from this framebuffer's last commit with DMD_KEEP on this
 *	CRTC, in rising order and without overlap
 *
 * The strip stays in the store while others play, for as long as there is room and the
 * framebuffer exists. If it is there, only @changed is uploaded, and otherwise all of it.
 */
struct drm_dmd_keep {
	__u32 flags;
	__u32 num_changed;
	struct drm_dmd_rows changed[];
};

/* drm_dmd_caps.flags */
#define DRM_DMD_CAP_PIXEL_SHIFT		0x1	/* the part may be used with an actuator */
#define DRM_DMD_CAP_ACTUATOR		0x2	/* the board has one */
#define DRM_DMD_CAP_REFLECT_X		0x4	/* the mounting mirrors video left to right */
#define DRM_DMD_CAP_REFLECT_Y		0x8	/* and top to bottom */
#define DRM_DMD_CAP_HOLD		0x10	/* DRM_DMD_ENTRY_HOLD works */
#define DRM_DMD_CAP_SOFTWARE_TRIGGER	0x20	/* so does DMD_TRIGGER */
#define DRM_DMD_CAP_PIECES		0x40	/* a strip may come in pieces */
#define DRM_DMD_CAP_NO_RESUME		0x80	/* DRM_DMD_SEQUENCE_NO_RESUME works */
#define DRM_DMD_CAP_CARRY_EDGES		0x100	/* so does DRM_DMD_SEQUENCE_CARRY_EDGES */
#define DRM_DMD_CAP_NO_RUN		0x200	/* and DRM_DMD_SEQUENCE_NO_RUN */
#define DRM_DMD_CAP_SOURCES_TOGETHER	0x400	/* DRM_DMD_PICTURE_BRIGHT is offered */
#define DRM_DMD_CAP_IN_LEVEL		0x4000	/* DRM_DMD_SEQUENCE_IN_LEVEL works */
#define DRM_DMD_CAP_PAUSE		0x8000	/* so does DMD_PAUSE */
#define DRM_DMD_CAP_ENTRY_DEPTH		0x800	/* an entry may have a depth of its own */
#define DRM_DMD_CAP_TIMES		0x10000000 /* exposures are timed */
#define DRM_DMD_CAP_NUMBERED		0x20000000 /* DRM_DMD_SEQUENCE_NUMBERED works */
#define DRM_DMD_CAP_BALANCE		0x10000	/* dark times even out the wear */
#define DRM_DMD_CAP_BALANCE_WAITS	0x20000	/* DRM_DMD_SEQUENCE_BALANCE_WAITS works */
#define DRM_DMD_CAP_MESSAGES		0x40000	/* the card takes a drm_dmd_message */
/* What the light is like: see Documentation/light.rst. */
#define DRM_DMD_CAP_UNGATED		0x100000 /* the mirrors alone time it, at one level */
#define DRM_DMD_CAP_WHEEL		0x200000 /* a wheel colours it */
#define DRM_DMD_CAP_SHUTTER		0x400000 /* a shutter can block it */
#define DRM_DMD_CAP_LIGHT_ENABLE	0x800000 /* its source can be switched off */

#define DRM_DMD_WHEEL_SEGMENTS		8
#define DRM_DMD_WHEEL_RATES		8

/**
 * struct drm_dmd_wheel - a colour wheel, as the device tree describes it
 * @segments: in the order in which they pass the beam; those that it does not have are 0
 * @segments.degrees: from its boundary to the next
 * @segments.spoke_degrees: the spoke that is centred on its boundary
 * @segments.channels: DRM_DMD_CHANNEL_* for the colours that it passes
 * @rates: the frame rates for which it has a speed; the rest are 0
 * @rates.hz: give or take 2%
 * @rates.half_turns: how many it makes in each frame
 * @index_millidegrees: from the index until the first boundary is in the beam
 * @window_millidegrees: how far it may be from its place while it is lit
 */
struct drm_dmd_wheel {
	struct {
		__u16 degrees;
		__u8 spoke_degrees;
		__u8 channels;
	} segments[DRM_DMD_WHEEL_SEGMENTS];
	struct {
		__u16 hz;
		__u16 half_turns;
	} rates[DRM_DMD_WHEEL_RATES];
	__u32 index_millidegrees;
	__u32 window_millidegrees;
};

/**
 * struct drm_dmd_caps - the DMD_CAPS blob, which later versions may lengthen
 * @version: the newest DRM_DMD_VERSION that the driver takes
 * @flags: DRM_DMD_CAP_*
 * @part: the DMD's name, ending in NUL
 * @columns: mirrors in a row
 * @rows: rows of mirrors
 * @pitch_nm: from one mirror to the next
 * @lanes: DDR data lanes to the DMD
 * @dclk_khz: their clock
 * @dclk_min_khz: the slowest that the part takes; 0 if it names none
 * @dclk_max_khz: the fastest
 * @max_refresh_hz: highest video rate; 0 if only the link limits it
 * @switching_ns: from a reset until the mirrors have settled
 * @group_rows: rows in each of four reset groups; 0 if there is no phased reset
 * @group_reset_ns: from one group's reset to the next's
 * @max_hold_ms: longest time that mirrors may stay without a reset; 0 if there is
 *	no limit. It has nothing to do with DRM_DMD_ENTRY_HOLD.
 * @colour_share_ppm: red, green and blue's shares of video's lit time, by default
 * @min_pulse_ns: shortest pulse of the light; of no account with DRM_DMD_CAP_UNGATED
 * @shift_order: each actuator step's place: 1 is half a column on, 2 half a row
 * @shift_lead_ns: from a change of step until the image moves
 * @shift_blank_ns: for how long it moves
 * @tick_hz: the serializer's time base
 * @max_slots: its longest program; an entry takes at least one for each plane
 * @store_bytes: its room for patterns
 * @frame_signal: the board's default for DMD_FRAME_SIGNAL
 * @stereo_blank_ns: the dark time before each eye's picture
 * @shift_lit_ns: how much of the start of the actuator's move, and of its end, video may light
 * @source_power: red, green and blue's power alone, DRM_DMD_LEVEL_FULL being that of all
 *	three; 0 if the board does not say
 * @picture_mode: the board's default, as DRM_DMD_PICTURE_*
 * @light_open_us: how long a commit may wait for the shutter and the source
 * @light_close_us: how long those take to remove the light
 * @wheel: with DRM_DMD_CAP_WHEEL. Drivers before release 1.2 end the blob before it.
 */
struct drm_dmd_caps {
	__u32 version;
	__u32 flags;
	char part[32];
	__u32 columns;
	__u32 rows;
	__u32 pitch_nm;
	__u32 lanes;
	__u32 dclk_khz;
	__u32 dclk_min_khz;
	__u32 dclk_max_khz;
	__u32 max_refresh_hz;
	__u32 switching_ns;
	__u32 group_rows;
	__u32 group_reset_ns;
	__u32 max_hold_ms;
	__u32 colour_share_ppm[3];
	__u32 min_pulse_ns;
	__u8 shift_order[4];
	__u32 shift_lead_ns;
	__u32 shift_blank_ns;
	__u32 tick_hz;
	__u32 max_slots;
	__u32 store_bytes;
	__u32 frame_signal;
	__u32 stereo_blank_ns;
	__u32 shift_lit_ns[2];
	__u16 source_power[3];
	__u16 picture_mode;
	__u32 light_open_us;
	__u32 light_close_us;
	struct drm_dmd_wheel wheel;
};

/* For how many of its last exposures a head has times */
#define DRM_DMD_KEPT_TIMES		65536

/* drm_dmd_time.flags */
#define DRM_DMD_TIME_LOST		0x1	/* not read in time; the other fields are 0 */

/**
 * struct drm_dmd_time - when an exposure began; a record of the sysfs file sequence/times
 * @start_ns: when its light came on, on CLOCK_MONOTONIC
 * @doubt_ns: by how much that may be wrong, either way
 * @flags: DRM_DMD_TIME_*
 */
struct drm_dmd_time {
	__u64 start_ns;
	__u32 doubt_ns;
	__u32 flags;
};

/* drm_dmd_message.type */
#define DRM_DMD_MESSAGE_STOP		1	/* end the light, whoever owns it */
#define DRM_DMD_MESSAGE_DEAD_MAN	2	/* end this file's light unless it is sent again */
#define DRM_DMD_MESSAGE_TRIGGER		3	/* as DMD_TRIGGER, for this file's own sequence */
/* These wake the pollers of sequence/exposures. The value is an index in sequence/times. */
#define DRM_DMD_MESSAGE_WAKE_BEGUN	4	/* when that exposure has begun */
#define DRM_DMD_MESSAGE_WAKE_ENDED	5	/* when it has ended */

/* Shortest dead-man time */
#define DRM_DMD_MIN_DEAD_MAN_NS		100000000

/**
 * struct drm_dmd_message - what any file may write() to the card, one at a time
 * @type: DRM_DMD_MESSAGE_*
 * @crtc_id: the head, as in its connector's sysfs file crtc_id
 * @value: for DRM_DMD_MESSAGE_DEAD_MAN, within how many ns, or 0 for no limit; for a
 *	wake-up, which exposure; else 0
 */
struct drm_dmd_message {
	__u32 type;
	__u32 crtc_id;
	__u64 value;
};

#endif
