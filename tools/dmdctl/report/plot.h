/* SPDX-License-Identifier: GPL-2.0-only */
/* Pictures of a plan, of its patterns and of the wear. A failure ends the program. */
#ifndef DMDCTL_PLOT_H
#define DMDCTL_PLOT_H

#include "prepare/schedule.h"
#include "wear/wear.h"

/* Draws a pass of @dmd's last plan, or the start of a long one, as SVG. */
void timeline_write(const char *path, const char *title, const struct dmd *dmd);

/* Ends the program unless @path is a new .png file, or an earlier preview. */
void preview_check_path(const char *path);
/* Draws a contact sheet of a surveyed schedule. Returns how many exposures are on it. */
u32 preview_write(const char *path, struct schedule *schedule);

/* Draws each mirror's landed duty cycle. Returns the index of the worst mirror. */
size_t wear_map_write(const char *path, const struct wear *wear);

/* @rgb has three bytes a pixel. */
void write_png(const char *path, const u8 *rgb, u32 width, u32 height);

#endif
