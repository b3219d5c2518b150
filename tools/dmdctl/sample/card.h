/* SPDX-License-Identifier: GPL-2.0-only */
/* Looks at the SoC's own display, which another program drives. */
#ifndef DMDCTL_CARD_H
#define DMDCTL_CARD_H

#include "scene.h"

/* Opens the card of @connector, such as "DPI-1", while another program is its DRM master. */
enum obstacle card_open(const char *connector, int *card);

/* Reads all of @connector's picture but the pixels. Release @scene in any case. */
enum obstacle card_read_scene(int card, const char *connector, struct scene *scene);
enum obstacle card_read_pixels(int card, struct layer *layer);

#endif
