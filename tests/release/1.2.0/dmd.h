/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * libdmd: exact patterns on a DMD at exact times. See libdmd(3).
 *
 * A call that can fail returns a negative errno, and dmd_error() says why.
 * Nothing prints or exits. One thread at a time may use a handle and its sets.
 * Closing a handle, or the death of its process, leaves the light off. A forked
 * child inherits neither the DMD nor the sets' memory; it may only free them.
 *
 * Every structure has the same layout on 32 and 64 bits, and no hidden padding.
 * Reserved fields and unknown flags must be zero going in, and be ignored coming
 * out. A timeout of 0 does not wait, and a negative one has no end. A name that ends
 * in _mc is in thousandths of a degree Celsius.
 */
#ifndef LIBDMD_DMD_H
#define LIBDMD_DMD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dmd;
struct dmd_monitor;
struct dmd_set;

#define DMD_FOREVER		(-1)
#define DMD_NAME_SIZE		64

#define DMD_MAX_DEPTH		12			/* bits in a pattern */
#define DMD_MAX_TIME_NS		86400000000000ULL	/* each of an entry's times */
#define DMD_MAX_DELAY_NS	1000000000		/* each of the triggers' delays */

/*
 * Why this thread's last failed call failed: one sentence with no full stop, which
 * names the value and the limit. It lasts until the thread's next call.
 *
 * -EINVAL	the request is impossible, or has too much light for the array
 * -E2BIG	it does not fit in the store, the program or a buffer
 * -EOPNOTSUPP	the driver, the serializer or the wiring cannot do it
 * -ENODEV	there is no such DMD, or it has gone
 * -EBUSY	another program has the DMD or its card
 * -EPERM	the handle is for looking or planning only, or is a forked child's copy
 * -EIO		the supervisor has a fault, which dmd_get_status() names; nothing else
 * -ECANCELED	something else stopped the sequence: another master, a suspend, a failed upload
 * -EPIPE	with DMD_PLAY_STRICT, the light was not what was asked for
 * -ERANGE	the run has no exposure of that number
 * -ETIMEDOUT	the timeout has passed; the call may be repeated
 * -EINTR	a signal's handler has run; likewise
 * -EDEADLK	on the simulator, nothing is to come that could end the wait; likewise
 * -EAGAIN	the simulator has done as much work as one call may; likewise
 */
const char *dmd_error(void);

/* Tells apart failures that share an errno. It is 0 for most, and lasts as the sentence does. */
#define DMD_CAUSE_DMD_BUSY	1	/* another program has opened this DMD */
#define DMD_CAUSE_CARD_BUSY	2	/* another controls its card; see DMD_OPEN_SHARED */
#define DMD_CAUSE_DENSITY	3	/* the light's peak power is too much for the part */
#define DMD_CAUSE_HEAT		4	/* its mean would make the array too warm */
#define DMD_CAUSE_OVERLAP	5	/* it would, together with a stream's batch before */
#define DMD_CAUSE_OUTPUT	6	/* dmd_open_video() has to be told the output */
int dmd_error_cause(void);

/*
 * What the user should hear of, although no call has failed, or NULL: a suspend has ended the
 * patterns, or a trigger pulse is not as asked. Each is given once, and lasts until the
 * handle's next call. Ask after planning, starting, waiting and stopping.
 */
const char *dmd_take_warning(struct dmd *dmd);

/* A short string that is returned by value */
struct dmd_text {
	char text[DMD_NAME_SIZE];
};

/* A time as the library's sentences give it: exact, as in "1.5 ms". */
struct dmd_text dmd_format_time(uint64_t ns);

/* Finding and opening */

/* One DMD of this machine */
struct dmd_device {
	char name[DMD_NAME_SIZE];	/* its device's: from the device tree, and so stable */
	char hwmon[DMD_NAME_SIZE];	/* its supervisor's in /sys/class/hwmon, such as "hwmon0" */
	char card[DMD_NAME_SIZE];	/* such as "card0"; empty unless a serializer has it */
	char connector[DMD_NAME_SIZE];	/* such as "LVDS-1"; see /sys/class/drm/CARD-CONNECTOR */
	char part[DMD_NAME_SIZE];	/* such as "DLP7000" */
	char wiring[DMD_NAME_SIZE];	/* "switched", "chipset" or, for video only, "controller" */
	uint32_t reserved[32];
};

/*
 * Returns how many DMDs match, and writes the first @room of them: by connector,
 * and those without one last. @name is any of a DMD's first four names or its
 * card's path; it and @connector may be NULL for any. A machine with no DMD gives
 * 0, and one with only other DMDs -ENODEV. This disturbs no display.
 */
int dmd_find(const char *name, const char *connector, struct dmd_device *devices, size_t room);

/* Be DRM master only during calls, so that other programs can drive the card's other DMDs. */
#define DMD_OPEN_SHARED		0x1
/* For limits, modes, status and plans only; another program may be using the DMD. */
#define DMD_OPEN_LOOK		0x2

/*
 * Opens the first DMD that dmd_find() gives for @name. Unless the handle only looks, the
 * DMD goes dark, and the kernel's console stays off it until dmd_close(). A name such as
 * "part:dlp7000" gives what dmd_open_part() does, and "sim:dlp7000" a simulated DMD.
 */
int dmd_open(const char *name, uint32_t flags, struct dmd **dmd);

/*
 * As dmd_open(), but it also opens a DMD behind a display controller, by taking the SoC's own
 * card. Such a handle only shows video, and its dmd_info has that card and connector. @output
 * names the connector, such as "HDMI-A-1". With NULL it is the one that the driver knows of.
 */
int dmd_open_video(const char *name, const char *output, uint32_t flags, struct dmd **dmd);

/*
 * A handle for limits and plans with no device: @part, in any letter case, as it is
 * on its example board. A negative @min_pulse_ns is that board's shortest light.
 * A kind of light may follow after a comma, as in "dlp7000,constant".
 */
int dmd_open_part(const char *part, int64_t min_pulse_ns, struct dmd **dmd);
/* The known parts, from 0; NULL after the last. */
const char *dmd_part_name(unsigned int index);

/* What dmd_get_info() does not say of a known part */
struct dmd_part_info {
	char name[DMD_NAME_SIZE];	/* as dmd_part_name() gives it */
	char compatible[DMD_NAME_SIZE];	/* its name in a device tree */
	int32_t absolute_min_mc;	/* the array never runs below this */
	int32_t absolute_max_mc;	/* nor above this */
	int32_t new_max_mc;		/* its long-term maximum at a landed duty cycle of 50/50 */
	int32_t worn_max_mc;		/* and at 0/100 */
	uint32_t reserved[28];
};

/* @name is in any letter case. */
int dmd_get_part_info(const char *name, struct dmd_part_info *info);

/* Turns the DMD off, and frees the handle and all its sets. @dmd may be NULL. */
void dmd_close(struct dmd *dmd);

/* Limits and status */

/* dmd_info.flags */
#define DMD_CAN_HOLD		0x1	/* DMD_ENTRY_HOLD works */
#define DMD_CAN_TRIGGER		0x2	/* so does dmd_trigger() */
#define DMD_CAN_PHASE		0x4	/* and DMD_PLAY_PHASED */
#define DMD_CAN_SHIFT		0x8	/* the board has a pixel-shift actuator */
#define DMD_CAN_BRIGHT		0x10	/* its light's supply allows the picture mode "bright" */
#define DMD_CAN_PAUSE		0x1000	/* dmd_pause() and dmd_stop_at() work */
#define DMD_CAN_LEVEL		0x2000	/* so does DMD_PLAY_IN_LEVEL */
#define DMD_CAN_MIX		0x4000	/* an entry may have a depth of its own */
#define DMD_CAN_COLOUR		0x8000	/* the light has red, green and blue */
#define DMD_CAN_TIME		0x10000	/* dmd_get_times() and dmd_wait_exposure() work */
#define DMD_CAN_BALANCE_WAITS	0x100000 /* DMD_PLAY_BALANCE_WAITS works */
#define DMD_SIMULATED		0x1000000 /* it has a clock of its own, and dmd_sim_*() work */

/* dmd_info.source; 0 is red, green and blue sources that the serializer gates */
#define DMD_SOURCE_UNGATED	0x1	/* the mirrors alone time it, at one level */
#define DMD_SOURCE_WHEEL	0x2	/* a wheel colours it; else ungated is monochrome */
#define DMD_SOURCE_SHUTTER	0x4	/* a shutter can block it */
#define DMD_SOURCE_ENABLE	0x8	/* it can be switched off */

/* What never changes */
struct dmd_info {
	struct dmd_device device;	/* its names; only the part's, for dmd_open_part() */
	uint64_t store_bytes;		/* room for patterns */
	uint32_t flags;			/* DMD_CAN_* */
	uint32_t columns;		/* mirrors in a row */
	uint32_t rows;			/* rows of mirrors */
	uint32_t pitch_nm;		/* from one mirror to the next */
	uint32_t lanes;			/* of the link to the DMD */
	uint32_t dclk_khz;		/* their clock */
	uint32_t switching_ns;		/* from a reset until the mirrors have settled */
	uint32_t min_pulse_ns;		/* shortest pulse of the light, or of the mirrors */
	uint32_t tick_hz;		/* times are rounded to this clock */
	uint32_t max_slots;		/* longest program; an entry takes one or more per plane */
	uint32_t num_modes;		/* for dmd_get_mode(); 0 for dmd_open_part() */
	uint32_t source;		/* DMD_SOURCE_* */
	uint32_t open_us;		/* how long light may wait for the shutter and the source */
	uint32_t reserved[17];
};

void dmd_get_info(const struct dmd *dmd, struct dmd_info *info);

#define DMD_NO_TEMPERATURE	INT32_MIN

/* What changes */
struct dmd_status {
	char state[DMD_NAME_SIZE];	/* the supervisor's, as in its sysfs file */
	char fault[DMD_NAME_SIZE];	/* its fault's name, or "none" */
	/* "none", "running", "waiting" for a trigger, "paused", "holding", "done" or "fault" */
	char sequence[DMD_NAME_SIZE];
	/* Entries that have ended, over the whole stream or all passes; see dmd_dose.exposures */
	uint64_t exposures;
	uint64_t stream_entries;	/* sent by the latest stream; 0 until it starts */
	/* Their mean period, with gaps but without waits for triggers; 0 before any is sent */
	uint64_t stream_period_ns;
	uint32_t early_triggers;	/* edges while no entry waited, even in a dry stream */
	uint32_t gaps;			/* how often the stream ran dry */
	int32_t temperature_mc;		/* of the array, or DMD_NO_TEMPERATURE */
	char picture_mode[16];		/* video's; empty behind a display controller */
	uint32_t reserved[19];
};

/* A fault is no error here. */
int dmd_get_status(struct dmd *dmd, struct dmd_status *status);
/* What a fault's name means, in a few words; NULL for "none" and unknown names. */
const char *dmd_fault_meaning(const char *fault);

/* What limits patterns that are lit without a pause, at the array's present temperature */
struct dmd_light_limit {
	char name[DMD_NAME_SIZE];	/* with its value: "UV power density of 10 mW/cm2" */
	uint32_t cause;			/* DMD_CAUSE_DENSITY or _HEAT; 0 if @name is "none" */
	uint32_t max_level;		/* the highest that would do, up to DMD_FULL */
	uint32_t reserved[14];
};

int dmd_get_light_limit(struct dmd *dmd, struct dmd_light_limit *limit);

/* dmd_dose.flags */
#define DMD_DOSE_STOPPED	0x1	/* the run did not reach its end */
#define DMD_DOSE_CUT		0x2	/* it was, or may have been, in an exposure's light */

/* dmd_dose.warnings */
#define DMD_WARN_UNFINISHED	0x1	/* some of the exposures asked for were not shown in full */
#define DMD_WARN_HELD_LONGER	0x2	/* a late batch lengthened a held exposure with a time */
#define DMD_WARN_TRIGGERS_LOST	0x4	/* a dry stream lost triggers, or may have */
#define DMD_WARN_TRIGGERS_LATE	0x8	/* a dry stream kept triggers waiting */

/* What a run has really shown. A run is one dmd_play(), dmd_show() or stream. */
struct dmd_dose {
	char warning[384];		/* @warnings in words; empty if there are none */
	uint64_t number;		/* the driver's for the run; it rises from 1 */
	uint64_t asked;			/* exposures asked for so far; 0 if endless or not known */
	uint64_t exposures;		/* those that have ended after all of their light */
	uint64_t lit_ns;		/* for how long the light was on, at any level */
	uint64_t doubt_ns;		/* by how much @lit_ns and @cut_ns may be wrong */
	uint64_t cut_ns;		/* with DMD_DOSE_CUT, how long that exposure was lit */
	uint64_t gaps;			/* how many of a stream's batches came late */
	uint64_t gap_ns;		/* by how much, in all */
	uint64_t held_gap_ns;		/* the part of that for which an exposure stayed lit */
	uint64_t triggers;		/* edges that have begun an exposure */
	uint64_t early_triggers;	/* edges that came while no entry waited */
	uint64_t dry_triggers;		/* and those that came while a stream was dry */
	uint64_t extra_triggers;	/* and after the run's end */
	uint32_t flags;			/* DMD_DOSE_* */
	uint32_t warnings;		/* DMD_WARN_*: how this differs from what was asked for */
	uint64_t first_exposure;	/* as in the run's options */
	uint64_t resume_from;		/* the number of the first that was not shown in full */
	uint64_t resume_lit_ns;		/* how long this run and earlier ones have lit that */
	uint32_t reserved[30];
};

#define DMD_DOSE_LATEST		0	/* the run that plays, or has ended or been stopped */
#define DMD_DOSE_PREVIOUS	1	/* the run that the latest call replaced */

/*
 * A fault is no error here. Until the handle has played, the runs are the driver's last
 * two, even if their program has died. Those have no @asked and no warnings.
 */
int dmd_get_dose(struct dmd *dmd, uint32_t which, struct dmd_dose *dose);

/*
 * Monitors: the readings and the wear of a DMD in any wiring, whoever is using it.
 *
 * An attribute has the name and the content of the driver's sysfs file, such as
 * "temp1_input", "supervisor/wear_map", "sequence/state", "backlight/bl_power" or
 * "serializer/interface_version". One that this DMD lacks gives -ENOENT.
 */

/* How many rails there can be, from "in0_label" on */
#define DMD_MAX_RAILS		4

/* @device is from dmd_find(). If its driver goes, the monitor never passes to another DMD. */
int dmd_monitor_open(const struct dmd_device *device, struct dmd_monitor **monitor);
/* @monitor may be NULL. */
void dmd_monitor_close(struct dmd_monitor *monitor);
/* A number that changes each time the supervisor is bound, within one boot */
uint64_t dmd_monitor_instance(const struct dmd_monitor *monitor);

/* 1 if the DMD has that attribute, even one that cannot be read now, and else 0 */
int dmd_monitor_has(const struct dmd_monitor *monitor, const char *name);
/* Reads up to @size bytes from its start, and returns how many there were. */
int dmd_monitor_read(const struct dmd_monitor *monitor, const char *name, void *data, size_t size);
/* Its first line; empty if it cannot be read. */
struct dmd_text dmd_monitor_text(const struct dmd_monitor *monitor, const char *name);
/* dmd_get_dose() for one of the driver's last two runs */
int dmd_monitor_dose(const struct dmd_monitor *monitor, uint32_t which, struct dmd_dose *dose);
/* Writes all of @data, and returns 0. It is -EACCES for all but root. */
int dmd_monitor_write(struct dmd_monitor *monitor, const char *name, const void *data, size_t size);

/* dmd_display.flags */
#define DMD_DISPLAY_CABLE	0x01	/* the DMD has no port, so no display driver switches it */
#define DMD_DISPLAY_MODE	0x02	/* a mode is set */
#define DMD_DISPLAY_ON		0x04	/* and DPMS is on */
#define DMD_DISPLAY_MASTER	0x08	/* a program is known to control the card */
#define DMD_DISPLAY_GAMMA	0x10	/* GAMMA_LUT is set */
#define DMD_DISPLAY_MATRIX	0x20	/* CTM is set */
#define DMD_DISPLAY_UNREAD	0x40	/* the card could not be opened to see those two */

/* The KMS output that feeds a DMD. Colours are red, green and blue, up to DMD_FULL. */
struct dmd_display {
	char card[DMD_NAME_SIZE];	/* empty, like the next, if the output is not known */
	char connector[DMD_NAME_SIZE];
	char program[DMD_NAME_SIZE];	/* the master, as "weston (process 412)", if known */
	uint32_t flags;			/* DMD_DISPLAY_* */
	uint32_t gamma_white[3];	/* with DMD_DISPLAY_GAMMA, the table's last entry */
	uint32_t gamma_grey[3];		/* and its middle */
	uint32_t matrix_white[3];	/* with DMD_DISPLAY_MATRIX, what it makes of white */
	uint32_t reserved[22];
};

/*
 * Works in any wiring, whoever is using the DMD. @device is from dmd_find(). The table and
 * the matrix are looked for only while the DMD is lit.
 */
int dmd_get_display(const struct dmd_device *device, struct dmd_display *display);

/* Sets of patterns */

/* dmd_shape.flags */
#define DMD_SHAPE_PLANES	0x1	/* an XRGB8888 image is 24 / depth patterns, bit 0 up */
#define DMD_SHAPE_REGION	0x2	/* an image is only the rows of interest */

/* A set's images are as wide as the array, and lie back to back for row offsets to scroll. */
struct dmd_shape {
	uint32_t count;		/* how many images */
	uint32_t depth;		/* bits in a pattern, 1 to 12 */
	uint32_t rows;		/* height of each image; 0 is the array's */
	uint32_t flags;		/* DMD_SHAPE_* */
	uint32_t reserved[4];
};

/* Makes a set with all mirrors off. It takes at most 4095 MiB, or 2047 in a 32-bit program. */
int dmd_set_new(struct dmd *dmd, const struct dmd_shape *shape, struct dmd_set **set);
/* What it is showing plays on. @set may be NULL. */
void dmd_set_free(struct dmd_set *set);

/*
 * Gives image @index's memory, to be filled in place; the later images follow it at
 * the same @pitch, which is in bytes. A pixel is:
 *
 *   depth 1		a bit; the leftmost is a byte's highest
 *   depth 2 to 8	a byte, with the value in its top bits
 *   depth 9 to 12	a little-endian 16-bit word, likewise
 *   planes, video	a little-endian 32-bit word
 *
 * The memory lasts as long as the set. This call marks the whole set as changed, so that
 * its next use uploads all of it: call it again for each refill.
 */
int dmd_set_image(struct dmd_set *set, uint32_t index, void **pixels, size_t *pitch);

/* How the caller's pixels lie */
#define DMD_PIXELS_RAW		0	/* as in dmd_set_image() */
#define DMD_PIXELS_U8		1	/* a byte each, 0 to 2^depth - 1; at depth 1, not 0 is on */
#define DMD_PIXELS_U16		2	/* a uint16_t each, likewise */

/*
 * Copies one image in, which is then all that the set's next use uploads. What plays does not
 * change. @stride is in bytes from row to row; 0 is rows with no room between.
 */
int dmd_set_write(struct dmd_set *set, uint32_t index, const void *pixels, size_t stride,
		  uint32_t type);

/*
 * Copies one image out, as DMD_PIXELS_RAW with no room between rows, and returns how many bytes
 * that is. It is -E2BIG if those are more than @room, and -ENODATA for a set in pieces.
 */
int dmd_set_read(const struct dmd_set *set, uint32_t index, void *raw, size_t room);

#define DMD_CENTRE		(-1)

/* dmd_window.flags */
#define DMD_WINDOW_INVERT	0x1	/* write each image's complement */

/*
 * Where a small image goes, before any flip. The mirrors around it are off. A mask that comes with
 * it has a value for every mirror of an image, row after row, by which the pixels are multiplied.
 */
struct dmd_window {
	uint32_t columns;	/* of the small image; 0 is as many as fit */
	uint32_t rows;		/* likewise */
	uint32_t scale;		/* each pixel becomes this many mirrors each way; 0 is 1 */
	int32_t left;		/* the first column of mirrors, or DMD_CENTRE */
	int32_t top;		/* and the first row */
	uint32_t mask_white;	/* the mask's value that lets all light through; 0 is DMD_FULL */
	uint32_t flags;		/* DMD_WINDOW_* */
	uint32_t reserved[9];
};

/*
 * Turns all of the set's mirrors off. From now on dmd_set_write() takes images of the window's
 * size, and DMD_ENTRY_INVERT lights nothing outside the window or the mask. For that the library
 * makes a second set of the complements, or of twice the size if only some entries are inverted.
 * @mask may be NULL, and is copied.
 */
int dmd_set_window(struct dmd_set *set, const struct dmd_window *window, const uint16_t *mask);

/* Pixels in the caller's own memory. These calls need no handle. */

/* With DMD_SHAPE_PLANES, a pixel has this many bits for its patterns. */
#define DMD_PLANES_BITS		24

/* Some rows of raw pixels, as dmd_set_image() lays them out */
struct dmd_raster {
	uint32_t columns;	/* pixels in a row; a multiple of 8 */
	uint32_t rows;		/* how many */
	uint32_t depth;		/* bits in a pattern, 1 to 12 */
	uint32_t flags;		/* DMD_SHAPE_PLANES or 0 */
	uint32_t reserved[4];
};

/* Returns the bytes that one raw row takes. A @pitch of 0, below, is that. */
int dmd_raster_row_bytes(const struct dmd_raster *raster);
/* dmd_set_write(), but into @raw */
int dmd_pack(const struct dmd_raster *raster, void *raw, size_t pitch, const void *pixels,
	     size_t stride, uint32_t type);
/* dmd_pack() of a small image, as after dmd_set_window() */
int dmd_pack_window(const struct dmd_raster *raster, void *raw, size_t pitch,
		    const struct dmd_window *window, const uint16_t *mask, const void *pixels,
		    size_t stride, uint32_t type);
/* Checks @window against an array of that size, and fills in what was left open. */
int dmd_fit_window(const struct dmd_window *window, uint32_t columns, uint32_t rows,
		   struct dmd_window *fitted);
/* The reverse of dmd_pack(), with no room between rows. @pattern is 0, but for planes. */
int dmd_unpack(const struct dmd_raster *raster, const void *raw, size_t pitch, uint32_t pattern,
	       uint16_t *values);

/*
 * The depth for an image whose highest value is @top, and which has @two_values if every
 * pixel is 0 or @top. It is 1 if those are black and @white; a @white of 0 is whichever of
 * 1, 255 and 65535 suits. Else it is @grey_depth or, if that is 0, as many bits as white
 * has, up to DMD_MAX_DEPTH.
 */
uint32_t dmd_guess_depth(double top, int two_values, double white, uint32_t grey_depth);

/* Exposures */

#define DMD_FULL		0xffff

/* dmd_entry.channels */
#define DMD_LIGHT_RED		0x1
#define DMD_LIGHT_GREEN		0x2
#define DMD_LIGHT_BLUE		0x4
#define DMD_LIGHT_ALL		0x7

/* dmd_entry.flags */
#define DMD_ENTRY_INVERT	0x1	/* show the pattern's complement */
#define DMD_ENTRY_WAIT		0x2	/* begin on a trigger */
#define DMD_ENTRY_TRIGGER_OUT	0x4	/* send one pulse */
#define DMD_ENTRY_HOLD		0x8	/* stay lit until the next one begins; 1 bit only */

/* One exposure; give at most two of its three times */
struct dmd_entry {
	/*
	 * How long the light is on; with DMD_ENTRY_HOLD, at least. 0 is @period_ns less
	 * @dark_ns, or else the longest that fits in @period_ns. With no period either, it needs
	 * DMD_PLAY_FASTEST or DMD_ENTRY_HOLD.
	 */
	uint64_t exposure_ns;
	uint64_t dark_ns;	/* how long it is then off; 0 is the period's rest, or the least */
	uint64_t period_ns;	/* from this entry to the next, or 0 */
	uint32_t pattern;	/* which of the set, from 0 */
	int32_t row_offset;	/* take it from this many rows further down the set */
	uint32_t flags;		/* DMD_ENTRY_* */
	uint16_t level;		/* of the light, up to DMD_FULL; with 0, the exposure is dark */
	uint16_t channels;	/* DMD_LIGHT_*; with none, the exposure is dark */
	/*
	 * Show only this many of the pattern's top bits, which is faster; 0 is all. An exposure
	 * that only a period fixes is still that of the set's depth, if the period allows that.
	 */
	uint32_t depth;
	uint16_t reserved[2];
};

/*
 * dmd_options.flags. Phased reset is faster than global but gives less light. Unless
 * one is named, it is chosen only where a period or DMD_PLAY_FASTEST needs it.
 */
#define DMD_PLAY_GLOBAL		0x0001	/* reset all mirrors at once */
#define DMD_PLAY_PHASED		0x0002	/* reset the four groups in turn */
#define DMD_PLAY_FASTEST	0x0004	/* entries with no period come at the highest rate */
#define DMD_PLAY_GREY_BY_LEVEL	0x0008	/* weight planes by level, not time */
#define DMD_PLAY_FLIP_X		0x0010	/* mirror each pattern left to right */
#define DMD_PLAY_FLIP_Y		0x0020	/* and top to bottom */
#define DMD_PLAY_IN_FALLING	0x0040	/* trigger on the falling edge */
#define DMD_PLAY_IN_SOFTWARE	0x0080	/* take dmd_trigger() only, not the pin */
#define DMD_PLAY_DROP_EARLY	0x0100	/* count early triggers, but keep none */
#define DMD_PLAY_OUT_LOW	0x0200	/* trigger out is active low */
#define DMD_PLAY_ENDLESS	0x0400	/* repeat until the next call */
#define DMD_PLAY_TEST_ONLY	0x0800	/* ask the driver whether it would, and change nothing */
#define DMD_PLAY_STRICT		0x1000	/* dmd_wait() fails once the dose has a warning */
#define DMD_PLAY_IN_LEVEL	0x1000000 /* wait while the pin is low; with _IN_FALLING, high */
#define DMD_PLAY_CUE		0x2000	/* only get ready, for dmd_start_together() */
#define DMD_PLAY_NO_BALANCE	0x100000 /* show no complement in dark times, or after the end */
#define DMD_PLAY_BALANCE_WAITS	0x200000 /* show it in waits too; see dmd_plan.wait_latency_ns */

/* What all entries share; NULL is as good as all zero */
struct dmd_options {
	uint32_t flags;			/* DMD_PLAY_* */
	uint32_t repeat;		/* how often to play the entries; 0 is once */
	uint32_t first_row;		/* the array's first row of interest */
	uint32_t num_rows;		/* 0 is all from there on; the other rows are off */
	uint32_t trigger_in_delay_ns;	/* from a trigger until the entry begins; up to a second */
	int32_t trigger_out_delay_ns;	/* from the light until the pulse; a second either way */
	uint32_t trigger_out_width_ns;	/* 0 is the light's; it may span later entries */
	uint32_t first_exposure;	/* a longer job's number for the run's first exposure */
	uint32_t lit_before_us;		/* how long earlier runs lit that; it gets the rest */
	uint32_t reserved[7];
};

/* What the driver's compiler makes of a request */
struct dmd_plan {
	uint64_t pass_ns;		/* all entries once, without waits; for video, a frame */
	uint64_t exposure_ns;		/* of the first entry */
	uint64_t min_exposure_ns;	/* the shortest possible for an entry like the first */
	uint64_t min_period_ns;		/* likewise; it is the highest rate */
	uint64_t fastest_exposure_ns;	/* the longest exposure that fits in @min_period_ns */
	uint64_t store_bytes;		/* what the set takes of the store, and so is uploaded */
	uint32_t store_images;		/* how many such images fit in the store */
	uint32_t flags;			/* DMD_PLAY_GLOBAL or DMD_PLAY_PHASED */
	uint32_t slots;			/* length of the program */
	uint32_t lit_ppm;		/* share of a pass for which the light is on */
	uint32_t planes;		/* for video, how many a colour has */
	uint32_t colour_cycles;		/* for video, how often a frame goes through the colours */
	uint32_t refusal;		/* DMD_CAUSE_DENSITY or _HEAT if that forbids it, or 0 */
	uint32_t max_level;		/* with a refusal, the highest level that would do */
	uint32_t balanced_ppm;		/* share of a pass whose wear a complement makes up for */
	uint32_t wait_latency_ns;	/* added after a trigger, for balance or to stay dark */
	uint32_t max_depth;		/* the most bits that fit in @exposure_ns */
	uint32_t wheel_rpm;		/* for video, the speed of a colour wheel, or 0 */
	uint32_t reserved[8];
};

/*
 * What dmd_play() would do with a set of @shape, or why it would refuse. It works on
 * any handle. Too much light for a real DMD is no error here: it sets @plan->refusal,
 * and dmd_error() has dmd_play()'s sentence. @plan may be NULL. For limits alone, plan
 * one entry with no times and DMD_PLAY_FASTEST.
 */
int dmd_plan(struct dmd *dmd, const struct dmd_shape *shape, const struct dmd_entry *entries,
	     size_t count, const struct dmd_options *options, struct dmd_plan *plan);

/* A stretch of time, which counts from the start of the pass */
struct dmd_span {
	uint64_t start_ns;
	uint64_t length_ns;
};

/* dmd_step.flags */
#define DMD_STEP_WAIT		0x1	/* it begins on a trigger */
#define DMD_STEP_TRIGGER_OUT	0x2	/* it sends a pulse */
#define DMD_STEP_ACTUATOR	0x4	/* it moves the pixel-shift actuator */
#define DMD_STEP_ENDS_ENTRY	0x8	/* it is the last of an exposure */

/* One slot of a program; a span of no length does not happen */
struct dmd_step {
	struct dmd_span whole;		/* until the next step */
	struct dmd_span reset;		/* the mirrors move */
	struct dmd_span light;		/* the light is on */
	struct dmd_span load;		/* the next step's rows go to the DMD */
	struct dmd_span trigger_out;	/* the pulse, with DMD_STEP_TRIGGER_OUT */
	uint64_t actuator_ns;		/* when it moves, with DMD_STEP_ACTUATOR */
	uint32_t flags;			/* DMD_STEP_* */
	uint16_t level;			/* of the light, up to DMD_FULL */
	uint16_t channels;		/* DMD_LIGHT_* */
	uint32_t reserved[8];
};

/*
 * Returns how many steps a pass of the last dmd_plan() or dmd_plan_video() has, and
 * writes the first @room of them. It is -EINVAL unless that call succeeded.
 */
int dmd_get_timeline(const struct dmd *dmd, struct dmd_step *steps, size_t room);

/*
 * The next four replace whatever plays, a stream too; if refused, they change nothing.
 * A set stays in the store while others play, and then only its changed images are uploaded.
 * If it has had to make room, or DMD_PLAY_FLIP_X differs, all of it is uploaded again by
 * itself. The first call powers the DMD up, and so takes longer.
 */

/*
 * As dmd_set_new(), unless the set needs more memory than @max_bytes, than one buffer has
 * or than the system gives. It is then in pieces: it lies only in the store, to which its
 * images go through a buffer of about 8 MiB. For such a set:
 *
 * - Fill every image once, in order, before you use it. After that, any may be filled again.
 * - Filling an image may stop what plays, as dmd_load() does.
 * - dmd_set_image() gives only that image, with undefined content, until the set's next call.
 * - DMD_PLAY_FLIP_X must always be as in @options, which may be NULL.
 * - Other patterns, a fault, a failed upload or a suspend take it out of the store. It is
 *   then -ENODATA until it has been filled again.
 */
int dmd_set_new_within(struct dmd *dmd, const struct dmd_shape *shape,
		       const struct dmd_options *options, uint64_t max_bytes, struct dmd_set **set);
/* Returns 1 or 0. */
int dmd_set_in_pieces(const struct dmd_set *set);

/* Uploads @set now, and leaves the DMD dark. @options is for the flips. */
int dmd_load(struct dmd_set *set, const struct dmd_options *options);

/* Returns when the first entry has begun, or waits for its trigger. */
int dmd_play(struct dmd_set *set, const struct dmd_entry *entries, size_t count,
	     const struct dmd_options *options);

/* A grey pattern with no times is shown at this many times its shortest period. */
#define DMD_SHOW_SLOWDOWN	4

/*
 * Returns once @entry's pattern is lit, and it stays until the next call. A 1-bit
 * pattern is held where the DMD can; any other, or one with times, repeats endlessly.
 * A NULL @entry is pattern 0 in full white.
 */
int dmd_show(struct dmd_set *set, const struct dmd_entry *entry, const struct dmd_options *options);

/* dmd_set_write() and dmd_show(), on a set of one image that the handle keeps. */
int dmd_show_pixels(struct dmd *dmd, uint32_t depth, const void *pixels, size_t stride,
		    uint32_t type, const struct dmd_entry *entry,
		    const struct dmd_options *options);

/* Likewise with dmd_set_window() */
int dmd_show_window(struct dmd *dmd, uint32_t depth, const struct dmd_window *window,
		    const uint16_t *mask, const void *pixels, size_t stride, uint32_t type,
		    const struct dmd_entry *entry, const struct dmd_options *options);

#define DMD_MAX_TOGETHER	4

/*
 * Starts, on one tick, what dmd_play() or dmd_show() with DMD_PLAY_CUE has made ready on
 * each of these DMDs of one serializer. If any cannot start, all are left dark. A cue
 * ends what was playing, and lasts until the next call that loads, plays or stops.
 */
int dmd_start_together(struct dmd *const *dmds, size_t count);

/* One trigger, for an entry with DMD_ENTRY_WAIT. It returns at once. */
int dmd_trigger(struct dmd *dmd);

/*
 * Returns 0 when every entry has been shown, though the last may still hold, or if
 * nothing plays. What is endless, and video, end only in an error. It finishes a stream.
 */
int dmd_wait(struct dmd *dmd, int64_t timeout_ns);

/*
 * Returns a descriptor that is readable when dmd_wait() with a timeout of 0 may have
 * something to report; that call rearms it. The handle owns it.
 */
int dmd_get_fd(struct dmd *dmd);

/*
 * Returns once the light is off, even with -EIO for a fault that no call has reported
 * yet. After patterns, the DMD keeps its power and its set.
 */
int dmd_stop(struct dmd *dmd);

/* Queues and pauses */

/*
 * As dmd_play(), but it returns at once, and the entries begin with no gap when all before them
 * have ended. They are part of the same run. What is endless ends with the pass in which its
 * successor reaches the driver. With nothing to follow, this is dmd_play().
 *
 * The driver takes one sequence ahead, and the handle keeps any number of others. It passes
 * those on during this call, dmd_feed_queue() and the calls that wait. Until then their sets
 * cannot be written. Any error at that point empties the queue, as does whatever replaces the run.
 */
int dmd_queue(struct dmd_set *set, const struct dmd_entry *entries, size_t count,
	      const struct dmd_options *options);
/* Call it when dmd_get_fd() is readable. Returns how many queued sequences have yet to begin. */
int dmd_feed_queue(struct dmd *dmd);

#define DMD_AT_EXPOSURE		1	/* the end of an exposure, with its dark time */
#define DMD_AT_PASS		2	/* of a pass or, in a stream, of a batch */

/*
 * Pauses at the next such place, in the dark and with the mirrors idle, for any time. Returns 1
 * once it has, or 0 if there was nothing left to play. Whatever it returns, even -ETIMEDOUT,
 * the request stands until dmd_resume() or the end of the run by another call.
 */
int dmd_pause(struct dmd *dmd, uint32_t where, int64_t timeout_ns);
/* Goes on with the next exposure, or takes back a pause that has not begun. */
int dmd_resume(struct dmd *dmd);
/* dmd_pause() and then dmd_stop(), so that no exposure is cut short */
int dmd_stop_at(struct dmd *dmd, uint32_t where, int64_t timeout_ns);

/* The times of exposures. These calls number them from dmd_options.first_exposure. */

/* The driver has the times of a DMD's last so many exposures. */
#define DMD_KEPT_TIMES		65536

/* dmd_time.flags */
#define DMD_TIME_LOST		0x1	/* it was not read in time; the other fields are 0 */

/* When an exposure began */
struct dmd_time {
	uint64_t start_ns;	/* when its light came on, by dmd_now() */
	uint32_t doubt_ns;	/* by how much that may be wrong, either way */
	uint32_t flags;		/* DMD_TIME_* */
};

/*
 * Returns how many exposures have begun from number @first on, and writes the first @room of
 * their times. @which is as for dmd_get_dose(). It works on a handle that only looks, too.
 */
int dmd_get_times(struct dmd *dmd, uint32_t which, uint64_t first, struct dmd_time *times,
		  size_t room);

/* Wait for the exposure's light to come on, and not for the end of its dark time. */
#define DMD_UNTIL_BEGUN		0x1

/*
 * Returns 0 once that exposure of the latest run has ended. It is -ERANGE if it never will, or if
 * a stream has yet to send it and the timeout is not 0. Faults are as for dmd_wait(). The call
 * may take the event of dmd_get_fd(), but it does not finish a stream.
 */
int dmd_wait_exposure(struct dmd *dmd, uint64_t number, uint32_t flags, int64_t timeout_ns);
/* As dmd_get_fd(), but for a dmd_wait_exposure() that has timed out */
int dmd_get_exposure_fd(struct dmd *dmd);

/* The shortest dead-man time */
#define DMD_MIN_DEAD_MAN_NS	100000000

/*
 * From now on, the kernel ends this handle's patterns or video with the fault "dead-man" if they
 * are not renewed for @ns; 0 is never. The calls that show, play, trigger or wait renew them,
 * and go on doing so while they wait. No thread of the library's does.
 */
int dmd_set_dead_man(struct dmd *dmd, uint64_t ns);
/* Only renews them. It is -EIO after a fault, such as that it came too late. */
int dmd_renew(struct dmd *dmd);

/*
 * A second dead-man time, for a program that acts for another, as dmdctl serve does. Whichever of
 * the two runs out first ends the light. Set it once, before another thread has the handle.
 */
int dmd_set_lease(struct dmd *dmd, uint64_t ns);
/*
 * Renews the lease, but not the time of dmd_set_dead_man(). Call it at least four times in each
 * lease. One other thread may do so during any call on the handle but dmd_close().
 */
void dmd_extend_lease(struct dmd *dmd);

/*
 * Returns once @device, which is from dmd_find(), is dark, whichever program has lit it. That
 * program gets the fault "stopped". It needs only the right to open the card or, behind a
 * display controller, to write to the attribute "supervisor/stop".
 */
int dmd_end_light(const struct dmd_device *device);

/*
 * Allows light again after the fault "interlock", which nothing else ends. Call it only because
 * a person has asked for that: video that is still wanted returns. It is -EBUSY while the
 * interlock is open, and needs the right to write to the attribute "supervisor/interlock".
 */
int dmd_rearm(const struct dmd_device *device);

/* Streams: any number of patterns, each shown once, in bounded memory */

/*
 * Pushed images are sent in batches of about 100 ms and at most 64 MiB, or of
 * @shape->count images if that is not 0. The first batch replaces whatever plays. If
 * one is late, the DMD is dark or holds until it comes, and a gap is counted. The
 * first entry settles the reset. A stream cannot repeat. It takes memory for two
 * batches as they grow; if there is no more, the batches stay shorter. It ends with any
 * error but a timeout, a signal or a push's refused arguments.
 */
int dmd_stream_begin(struct dmd *dmd, const struct dmd_shape *shape,
		     const struct dmd_options *options);

/* As dmd_set_window(), for later pushes. Each then inverts all of its entries, or none. */
int dmd_stream_window(struct dmd *dmd, const struct dmd_window *window, const uint16_t *mask);

/* Waits for room, and gives the next image's memory, whose old content is undefined. */
int dmd_stream_image(struct dmd *dmd, void **pixels, size_t *pitch, int64_t timeout_ns);

/*
 * Waits for room, and adds one image as dmd_set_write() does; NULL @pixels is what
 * dmd_stream_image() gave. Its @entries, usually one, count patterns from this image's
 * first. After -ETIMEDOUT, -EINTR or a refusal of these arguments, nothing was added.
 */
int dmd_stream_push(struct dmd *dmd, const void *pixels, size_t stride, uint32_t type,
		    const struct dmd_entry *entries, size_t count, int64_t timeout_ns);

/*
 * The images from now on have @depth bits, if that is more than before. Those that have been
 * pushed keep their own. It waits only if these have no room in a batch of that depth.
 */
int dmd_stream_deepen(struct dmd *dmd, uint32_t depth, int64_t timeout_ns);

/* Sends what has been pushed without waiting for a full batch. More may follow. */
int dmd_stream_flush(struct dmd *dmd, int64_t timeout_ns);
/* Flushes, waits for the upload, and ends the stream, whose last batches play on. */
int dmd_stream_finish(struct dmd *dmd, int64_t timeout_ns);

/* Video */

/* dmd_mode.flags */
#define DMD_MODE_PREFERRED	0x1
#define DMD_MODE_PAIR		0x2	/* for stereo: the left eye's picture above the right's */

/* A video mode */
struct dmd_mode {
	uint64_t frame_ns;	/* from one frame to the next */
	uint32_t width;		/* in pixels */
	uint32_t height;	/* likewise */
	uint32_t flags;		/* DMD_MODE_* */
	uint32_t reserved[3];
};

/* The preferred one is first. */
int dmd_get_mode(const struct dmd *dmd, unsigned int index, struct dmd_mode *mode);
/*
 * The DMD's best mode of that size, within 0.5 Hz of that rate; 0 is any. For
 * dmd_open_part(), it is what was asked, with the array's size and 60 Hz for 0.
 */
int dmd_find_mode(const struct dmd *dmd, uint32_t width, uint32_t height, double hz,
		  struct dmd_mode *mode);
int dmd_plan_video(struct dmd *dmd, const struct dmd_mode *mode, struct dmd_plan *plan);

/* What the trigger output sends during video. With none of these, it is the board's default. */
#define DMD_VIDEO_NO_SIGNAL	0x10000	/* nothing */
#define DMD_VIDEO_PULSE		0x20000	/* a pulse as each frame begins */
#define DMD_VIDEO_STEREO	0x40000	/* high for the left eye, then low for the right */

/* Makes a set of one black XRGB8888 frame, in sRGB. */
int dmd_video_new(struct dmd *dmd, const struct dmd_mode *mode, struct dmd_set **frame);
/* Shows it until the next call. @flags may have the flips, DMD_PLAY_TEST_ONLY and a signal. */
int dmd_video_show(struct dmd_set *frame, uint32_t flags);

/*
 * "smooth", "full", "bright", or NULL for the board's default, for dmd_video_show() and
 * dmd_plan_video() from now on. Until then, a handle leaves the connector's as it is, and plans
 * for the default. The change comes with the next frame shown, and has no dark frame.
 */
int dmd_use_picture_mode(struct dmd *dmd, const char *name);

/* White balance. Shares of the lit time are red, green and blue's; all numbers are millionths. */
struct dmd_balance {
	char calibration[DMD_NAME_SIZE];	/* the nvmem cell's fate, such as "applied" */
	uint32_t shares_ppm[3];			/* those in force */
	uint32_t default_shares_ppm[3];		/* the calibration's, or the device tree's */
	uint32_t primaries_ppm[6];		/* CIE 1931 x and y of each colour */
	uint32_t white_ppm[2];			/* and of white, at @shares_ppm */
	uint32_t reserved[18];
};

/* Each is -EOPNOTSUPP behind a display controller. The second works whoever is using the DMD. */
int dmd_get_balance(const struct dmd *dmd, struct dmd_balance *balance);
int dmd_monitor_balance(const struct dmd_monitor *monitor, struct dmd_balance *balance);
/* Works out the three shares that give a white, from the shares, primaries and white in @known. */
int dmd_shares_for_white(const struct dmd_balance *known, uint32_t x_ppm, uint32_t y_ppm,
			 uint32_t *shares_ppm);
/*
 * Three shares, or NULL for the default ones, for dmd_video_show() and dmd_plan_video() from now
 * on. Each is at least 10000, and they add up to 1000000. Until then, a handle leaves them alone.
 */
int dmd_use_shares(struct dmd *dmd, const uint32_t *shares_ppm);

/* The clock */

/* The DMD's time in nanoseconds: CLOCK_MONOTONIC, the simulator's own, or 0 with no device */
uint64_t dmd_now(const struct dmd *dmd);

#define DMD_SLEEP_EVENT		1	/* until dmd_get_fd() is readable */
#define DMD_SLEEP_EXPOSURE	2	/* until dmd_get_exposure_fd() is */

/*
 * With an @until of 0, returns once @ns have passed on that clock. With another, it stands for a
 * poll() of that descriptor: it may return sooner, and @ns may be DMD_FOREVER. The call neither
 * renews the light nor feeds the queue.
 */
int dmd_sleep(struct dmd *dmd, int64_t ns, uint32_t until);

/*
 * The simulator. Its clock moves only in calls that wait, so use dmd_sleep() in the place of
 * poll() and nanosleep(). These calls are -EOPNOTSUPP on any other handle.
 */

/* The trigger input takes this many trains of pulses, and changes of level, in advance. */
#define DMD_SIM_MAX_INPUTS	65536

/*
 * Sends @count pulses to the trigger input, and returns at once. The first begins @delay_ns from
 * now, or from the end of what has been sent already. Each takes a whole @period_ns, and turns the
 * input over for @width_ns of it. A width of 0 is half the period; a period of 0 is twice the
 * width, or 2 us. So each pulse has one rising and one falling edge.
 */
int dmd_sim_trigger(struct dmd *dmd, uint64_t count, uint64_t period_ns, uint64_t width_ns,
		    uint64_t delay_ns);
/* Likewise takes the input, which begins low, to a level at which it stays. */
int dmd_sim_level(struct dmd *dmd, int high, uint64_t delay_ns);

/* The record has a DMD's last so many exposures, and at most so many bytes of their old planes. */
#define DMD_SIM_KEPT		65536
#define DMD_SIM_KEPT_BYTES	(512 << 20)

/* dmd_sim_exposure.flags */
#define DMD_SIM_OPEN		0x1	/* it has not ended, so its times and light may grow */
#define DMD_SIM_CUT		0x2	/* it was stopped before all of its light */
#define DMD_SIM_VIDEO		0x4	/* it is a frame of video */
#define DMD_SIM_PULSE		0x8	/* it has sent a pulse on the trigger output */

/* What left the mirrors for one entry, or in a picture's first frame. Times are by dmd_now(). */
struct dmd_sim_exposure {
	uint64_t index;		/* in the record, from 0 */
	uint64_t run;		/* as dmd_dose.number; 0 for video */
	uint64_t number;	/* in that run, from dmd_options.first_exposure */
	uint64_t start_ns;	/* when its light came on, or would have */
	uint64_t end_ns;	/* when it last went off */
	uint64_t lit_ns;	/* for how long it was on between the two */
	uint64_t pulse_ns;	/* with DMD_SIM_PULSE, when that begins */
	uint64_t pulse_width_ns;
	uint32_t flags;		/* DMD_SIM_* */
	uint16_t level;		/* the highest of its light, up to DMD_FULL */
	uint16_t channels;	/* the DMD_LIGHT_* that it has lit */
	uint32_t reserved[14];
};

/* The record has the indices from @first up to, but not including, @end. */
int dmd_sim_count(struct dmd *dmd, uint64_t *first, uint64_t *end);
/*
 * Returns how many exposures the record has from index @first on, and writes the first @room of
 * them. It is -ERANGE if that one has been dropped.
 */
int dmd_sim_exposures(struct dmd *dmd, uint64_t first, struct dmd_sim_exposure *exposures,
		      size_t room);
/*
 * Writes a value from 0 to 1 for each mirror, row after row: the share of the lit time for which it
 * was on, times the level. Only the time in which one of @channels was lit counts; 0 is any.
 * An open exposure has the light that it will have if nothing cuts it short. @room is in values,
 * and must be at least columns times rows.
 */
int dmd_sim_light(struct dmd *dmd, uint64_t index, uint32_t channels, float *light, size_t room);

/* What a simulated DMD's temperature, and its limit on that, depend on */
struct dmd_sim_surroundings {
	int32_t ambient_mc;		/* in thousandths of a degree Celsius */
	uint32_t cooler_mc_per_w;	/* from the ceramic to that; with 0, they are the same */
	uint32_t cooler_ms;		/* its time constant */
	uint32_t wear_ppm;		/* the worst mirror's landed duty cycle; 500000 is new */
	uint32_t reserved[4];
};

int dmd_sim_get_surroundings(struct dmd *dmd, struct dmd_sim_surroundings *surroundings);
/* A new ambient temperature is at once the ceramic's too, and the supervisor at once judges it. */
int dmd_sim_set_surroundings(struct dmd *dmd, const struct dmd_sim_surroundings *surroundings);

/*
 * Describes the board of a real or simulated DMD, in a text that the caller frees. Once that is
 * in a file, the name "sim:PATH" simulates the board. The path must contain a "." or a "/".
 */
int dmd_describe(struct dmd *dmd, char **text);

#ifdef __cplusplus
}
#endif

#endif
