// SPDX-License-Identifier: GPL-2.0-only
/*
 * Two changes to how QEMU treats the shared folder. The linker's --wrap makes
 * them, so QEMU's source stays as Debian ships it.
 */
#include "qemu/osdep.h"
#include "hw/9pfs/9p.h"
#include "hw/virtio/virtio.h"
#include "sysemu/cpu-timers.h"

#define WRAP(name) typeof(name) __real_##name, __wrap_##name

WRAP(pdu_submit);
WRAP(icount_start_warp_timer);
WRAP(virtio_set_status);

static V9fsState *share;

void __wrap_pdu_submit(V9fsPDU *pdu, P9MsgHeader *header)
{
	share = pdu->s;
	__real_pdu_submit(pdu, header);
}

/*
 * An idle guest's clock jumps to its next timer. A guest that waits for a file
 * is idle, so without this its time would race ahead whenever the host is slow.
 */
void __wrap_icount_start_warp_timer(void)
{
	if (!share || QLIST_EMPTY(&share->active_list))
		__real_icount_start_warp_timer();
}

/* Linux resets virtio devices on resume, and its 9p driver never sets them up again. */
int __wrap_virtio_set_status(VirtIODevice *device, u_int8_t status)
{
	if (device->status & VIRTIO_CONFIG_S_DRIVER_OK)
		return 0;
	return __real_virtio_set_status(device, status);
}
