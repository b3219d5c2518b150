// SPDX-License-Identifier: GPL-2.0-only
/*
 * Changes to how QEMU treats time and the shared folder. The linker's --wrap makes them,
 * so QEMU's source stays as Debian ships it.
 */
#include "qemu/osdep.h"
#include "accel/tcg/tcg-accel-ops-icount.h"
#include "cpu.h"
#include "hw/9pfs/9p.h"
#include "hw/virtio/virtio.h"
#include "qemu/main-loop.h"
#include "qemu/seqlock.h"
#include "qemu/timer.h"
#include "softmmu/timers-state.h"
#include "sysemu/cpu-timers.h"
#include "sysemu/cpus.h"
#include "sysemu/runstate.h"

#include "glue.h"

/* The Makefile finds what to wrap here. */
typeof(pdu_submit) __real_pdu_submit, __wrap_pdu_submit;
typeof(icount_start_warp_timer) __real_icount_start_warp_timer, __wrap_icount_start_warp_timer;
typeof(icount_prepare_for_run) __real_icount_prepare_for_run, __wrap_icount_prepare_for_run;
typeof(qemu_notify_event) __real_qemu_notify_event, __wrap_qemu_notify_event;
typeof(virtio_set_status) __real_virtio_set_status, __wrap_virtio_set_status;
typeof(readdir64) __real_readdir64, __wrap_readdir64;
typeof(telldir) __real_telldir, __wrap_telldir;
typeof(seekdir) __real_seekdir, __wrap_seekdir;

#define MOST_JUMPS	64

/* The shared folder, and a 32-bit kernel's root */
static V9fsState *shares[2];
static bool kernel_expected;

void __wrap_pdu_submit(V9fsPDU *pdu, P9MsgHeader *header)
{
	shares[shares[0] && shares[0] != pdu->s] = pdu->s;
	__real_pdu_submit(pdu, header);
}

static bool awaits_file(const V9fsState *share)
{
	return share && !QLIST_EMPTY(&share->active_list);
}

/*
 * An idle guest's clock jumps to its next timer. A guest that waits for a file
 * is idle, so without this its time would race ahead whenever the host is slow.
 * Nor may it leap once the guest has powered off.
 */
void __wrap_icount_start_warp_timer(void)
{
	if (!awaits_file(shares[0]) && !awaits_file(shares[1]) && !qemu_shutdown_requested_get())
		__real_icount_start_warp_timer();
}

/*
 * When its CPUs are idle, their thread wakes the main loop, which moves the clock and
 * wakes that thread again. Doing it on the spot saves two switches of thread for every
 * timer, and on a busy host those take far longer than the work.
 */
void __wrap_qemu_notify_event(void)
{
	if (!qemu_in_vcpu_thread() || !all_cpu_threads_idle()) {
		__real_qemu_notify_event();
		return;
	}
	for (int i = 0; i < MOST_JUMPS && runstate_is_running(); i++) {
		__wrap_icount_start_warp_timer();
		if (!qemu_clock_run_timers(QEMU_CLOCK_VIRTUAL))
			break;
		if (!all_cpu_threads_idle())
			return;
	}
	__real_qemu_notify_event();
}

/* Left alone, a busy CPU runs until the next timer, and the other's interrupts wait for it. */
void __wrap_icount_prepare_for_run(CPUState *cpu)
{
	s64 slice = icount_round(board_slice_ns());

	__real_icount_prepare_for_run(cpu);
	if (!slice || cpu->icount_budget <= slice)
		return;
	cpu->icount_budget = slice;
	cpu_neg(cpu)->icount_decr.u16.low = MIN(slice, 0xffff);
	cpu->icount_extra = slice - MIN(slice, 0xffff);
}

void board_stall(u64 ns)
{
	if (!ns)
		return;
	seqlock_write_lock(&timers_state.vm_clock_seqlock, &timers_state.vm_clock_lock);
	qatomic_set_i64(&timers_state.qemu_icount_bias, timers_state.qemu_icount_bias + ns);
	seqlock_write_unlock(&timers_state.vm_clock_seqlock, &timers_state.vm_clock_lock);
	/* Its share of instructions was counted to a timer that is now nearer. */
	cpu_exit(current_cpu);
}

void board_expect_kernel(void)
{
	kernel_expected = true;
}

/* Linux resets virtio devices on resume, and its 9p driver never sets them up again. */
int __wrap_virtio_set_status(VirtIODevice *device, u_int8_t status)
{
	if (device->status & VIRTIO_CONFIG_S_DRIVER_OK && !kernel_expected)
		return 0;
	kernel_expected &= !(status & VIRTIO_CONFIG_S_DRIVER_OK);
	return __real_virtio_set_status(device, status);
}

/*
 * The host's places in a folder are 64-bit hashes, on which readdir() fails in a 32-bit
 * program with a 32-bit off_t. So the guest is given small numbers that stand for them.
 */
static void *place_of, *number_of;
static GMutex places_lock;

static long number_place(long place)
{
	void *number;

	g_mutex_lock(&places_lock);
	if (!place_of) {
		place_of = g_hash_table_new(NULL, NULL);
		number_of = g_hash_table_new(NULL, NULL);
	}
	number = g_hash_table_lookup(number_of, (void *)place);
	if (place && !number) {
		number = GUINT_TO_POINTER(g_hash_table_size(place_of) + 1);
		g_hash_table_insert(number_of, (void *)place, number);
		g_hash_table_insert(place_of, number, (void *)place);
	}
	g_mutex_unlock(&places_lock);
	return (long)number;
}

struct dirent64 *__wrap_readdir64(DIR *folder)
{
	struct dirent64 *entry = __real_readdir64(folder);

	if (entry)
		entry->d_off = number_place(entry->d_off);
	return entry;
}

long __wrap_telldir(DIR *folder)
{
	return number_place(__real_telldir(folder));
}

void __wrap_seekdir(DIR *folder, long number)
{
	g_mutex_lock(&places_lock);
	__real_seekdir(folder, place_of ? (long)g_hash_table_lookup(place_of, (void *)number) : 0);
	g_mutex_unlock(&places_lock);
}
