/* SPDX-License-Identifier: GPL-2.0-only */
/* The commands, and the DMD that their options name. A failure ends the program. */
#ifndef DMDCTL_COMMAND_H
#define DMDCTL_COMMAND_H

#include "options.h"
#include "prepare/schedule.h"

/* Each takes the operands, and returns the exit status. */
int command_balance(int count, char **operands);
int command_describe(int count, char **operands);
int command_info(int count, char **operands);
int command_plan(int count, char **operands);
int command_play(int count, char **operands);
int command_serve(int count, char **operands);
int command_show(int count, char **operands);
int command_status(int count, char **operands);
int command_stop(int count, char **operands);
int command_rearm(int count, char **operands);
/* Reports a level of up to DMD_FULL as a percentage that --level can take. */
void report_max_level(const char *key, const char *label, double level);
int command_wear(int count, char **operands);

/* From --shares and --white-point, in ppm. What was not given is 0. */
struct balance_request {
	u32 shares[3];
	u32 white[2];
};

struct balance_request option_balance(void);
void use_balance(struct dmd *dmd, struct balance_request request);
void report_balance(const struct dmd_monitor *dmd);

/* Those that --device and --connector allow, by connector. There may be none. */
size_t find_heads(const struct dmd_device **heads);
/* Likewise, but having none ends the program. */
size_t need_heads(const struct dmd_device **heads);
/* TI's display controller drives it, so no serializer ever will. */
bool has_controller(const struct dmd_device *head);

/* @flags are DMD_OPEN_*. */
struct dmd *open_head(const struct dmd_device *head, u32 flags);
/* Likewise, but also behind a controller, where --output may name the way to it */
struct dmd *open_head_for_video(const struct dmd_device *head, u32 flags);
/* @part as it is on the example boards, but for --light and --min-pulse. */
struct dmd *open_part(const char *part);
/* NULL without --part. */
const char *option_part(void);

/* simulate.c */
bool is_simulated(const struct dmd *dmd);
/* Whether --device does */
bool names_simulator(void);
/* Refuses the simulator's options without it. */
void check_simulator_options(void);
/* Applies --ceramic and --wear. */
void surround_simulator(const struct dmd_device *head);
/* From --trigger-every, or 0 */
u64 option_trigger_period_ns(const struct dmd *dmd, bool waits_for_pin);
/* The first comes one period from now. With 0 there are none. */
void start_triggers(struct dmd *dmd, u64 period_ns);

/* Reads the pattern options, and opens the files. */
void open_schedule(struct schedule *schedule, struct dmd *dmd, int count, char **operands);

#endif
