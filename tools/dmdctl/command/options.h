/* SPDX-License-Identifier: GPL-2.0-only */
/* The command line. A value is checked when it is asked for. */
#ifndef DMDCTL_OPTIONS_H
#define DMDCTL_OPTIONS_H

#include "base/util.h"

/* Each command takes some of these groups. */
enum option_group {
	GROUP_HEAD = 1 << 0,
	GROUP_MODE = 1 << 1,
	GROUP_PROJECT = 1 << 2,
	GROUP_PATTERNS = 1 << 3,
	GROUP_PLAN = 1 << 4,
	GROUP_JSON = 1 << 5,
	GROUP_WEAR = 1 << 6,
	GROUP_PART = 1 << 7,
	GROUP_SHOW = 1 << 8,
	GROUP_STATUS = 1 << 9,
	GROUP_BALANCE = 1 << 10,
	GROUP_PLAY = 1 << 11,
	GROUP_SIM = 1 << 12,
	GROUP_SERVE = 1 << 13,
};

enum option_id {
#define OPT_ROW(id, ...) id,
#include "option_list.h"
	NUM_OPTIONS
};

/* Moves the operands to the end of @argv, and returns the first one's index. */
int options_parse(int argc, char **argv, unsigned int groups);
void options_print_help(unsigned int groups);

/* With its dashes */
const char *option_name(enum option_id id);
/* NULL if it was not given; "" for a switch. */
const char *option_text(enum option_id id);
/* The heads that play was given, in turn, and then NULL */
const char *option_connector(size_t index);
/* Whether any option of @groups was given. */
bool option_given_in(unsigned int groups);

#define ANY_TIME	UINT64_MAX

/* Each returns @fallback if the option was not given. */
u32 option_count(enum option_id id, u32 least, u32 most, u32 fallback);
u64 option_time_ns(enum option_id id, u64 most_ns, u64 fallback);
/* @choices ends with NULL. Returns an index. */
int option_choice(enum option_id id, const char *const *choices, int fallback);
/* A time that may have a minus, or 0 */
s32 option_signed_time_ns(enum option_id id, u32 most_ns);
/* From --flip: DMD_PLAY_FLIP_* */
u32 option_flips(void);

/* A mode as the user names it. Zero means any. */
struct mode_request {
	u32 width;
	u32 height;
	double hz;
};

struct mode_request option_mode(void);
/* For dmd_use_picture_mode(); NULL without the option */
const char *option_picture_mode(void);

void option_needs(enum option_id id, enum option_id needed);
void option_excludes(enum option_id id, enum option_id other);

#endif
