/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of this folder share. */
#ifndef LIBDMD_SIM_BOARD_PRIVATE_H
#define LIBDMD_SIM_BOARD_PRIVATE_H

/* The supervisor and dmd.h each have a structure of this name. */
#define dmd_light_limit dmd_datasheet_limit
#include <machine/dmd_machine.h>
#undef dmd_light_limit

#include <linux/dmd/colours.h>

#include "board.h"
#include "tree.h"

struct dmd_sim_board {
	/* From the description */
	struct dmd_sim_facts facts;
	struct device_node *tree;
	struct dmd_config config;
	struct dmd_colours colours;
	bool calibrated;
	u32 brightness;
	struct dmd_sim_surroundings surroundings;

	struct dmd_machine machine;
	struct dmd_power power;
	struct dmd_port port;
	u64 now_ms;			/* by the supervisor's clock */
	u64 sense_ms;			/* when it next reads the temperature */
	u64 warmed_ms;			/* when @ceramic_mc was worked out */
	double ceramic_mc;
	u32 least_ppm;			/* for &dmd_gate_ops.get_least_ppm */
	struct dmd_wheel_status wheel;
	bool shutter_open;
	bool lamp_lit;
};

/* examples.c: the description of the example board PART or PART,LIGHT, to be freed */
int dmd_sim_example(const char *name, char **text);

/* probe.c: fills in the fields that come from the description. */
int dmd_sim_probe(struct dmd_sim_board *board, const char *name);
int dmd_sim_check_surroundings(const struct dmd_sim_surroundings *surroundings);

/* wires.c: gives the supervisor rails, pins, a serializer and a light that never fail. */
void dmd_sim_wire(struct dmd_sim_board *board);

/* board.c */
void dmd_sim_board_surround(struct dmd_sim_board *board,
			    const struct dmd_sim_surroundings *surroundings);

#endif
