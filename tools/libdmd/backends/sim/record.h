/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIBDMD_SIM_RECORD_H
#define LIBDMD_SIM_RECORD_H

#include "input.h"
#include "store.h"

/* One exposure, in ticks. Its light is the first @lit of what its slots have. */
struct dmd_sim_shot {
	struct dmd_sim_job *job;
	u64 run;
	u64 number;
	u64 start;
	u64 end;
	u64 lit;
	u64 pulse_start;
	u32 pulse_ticks;	/* 0 for none */
	u32 slot;		/* its first that has light, if any has */
	u16 master;		/* the serializer's LEVEL */
	bool open;
	bool stopped;
};

/* A ring of the exposures from @first up to @end */
struct dmd_sim_record {
	u64 first;
	u64 end;
	struct dmd_sim_shot shots[DMD_SIM_KEPT];
};

/* NULL if the record does not have it */
static inline struct dmd_sim_shot *dmd_sim_shot_at(struct dmd_sim_record *record, u64 index)
{
	return index >= record->first && index < record->end ?
	       &record->shots[index % DMD_SIM_KEPT] : NULL;
}

void dmd_sim_record_add(struct dmd_sim_record *record, const struct dmd_sim_shot *shot);
/* Drops all, and leaves out the next @count too. */
void dmd_sim_record_skip(struct dmd_sim_record *record, u64 count);

/* All the light of the exposure that @shot begins, or DMD_SIM_NEVER if it is held */
u64 dmd_sim_shot_full(const struct dmd_sim_shot *shot);
void dmd_sim_shot_describe(const struct dmd_sim_shot *shot, u64 now,
			   struct dmd_sim_exposure *exposure);
/* As dmd_sim_light() */
void dmd_sim_shot_light(const struct dmd_sim_shot *shot, const struct dmd_array *array,
			u32 channels, float *light);

#endif
