// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xf86drm.h>

#include "options.h"
#include "projector.h"

#define WAKE_INTERVAL_NS	(NS_PER_S / 4)

void say(const char *format, ...)
{
	va_list arguments;

	if (option_text(OPT_QUIET))
		return;
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	putchar('\n');
	fflush(stdout);
}

/* With --share, being DRM master no longer keeps a second dmdctl off this DMD. */
static void lock_head(const struct head *head)
{
	if (flock(head->hwmon_dir, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		die("another dmdctl is using %s", head->connector);
}

void projector_open(struct projector *projector)
{
	static const char *const flips[] = { "x", "y", "xy", NULL };
	int flip = option_choice(OPT_FLIP, flips, -1) + 1;
	const struct head *heads;

	*projector = (struct projector) {
		.duration_ns = option_time_ns(OPT_FOR, UINT64_MAX),
		.scene.rotation = DRM_MODE_ROTATE_0 | (flip & 1 ? DRM_MODE_REFLECT_X : 0) |
				  (flip & 2 ? DRM_MODE_REFLECT_Y : 0),
	};
	if (!projector->duration_ns)
		die_usage("--for must be longer than 0");

	need_heads(&heads);
	lock_head(heads);
	display_open(&projector->display, heads);
	if (!display_acquire(&projector->display))
		die("another program controls %s: stop the compositor, or give dmdctl --share",
		    heads->card);
	if (option_text(OPT_SHARE))
		display_release(&projector->display);
}

/* From here on a signal must not end the program before the light is off. */
static void catch_signals(struct projector *projector)
{
	static const int caught[] = { SIGINT, SIGTERM, SIGQUIT, SIGPIPE, SIGTSTP, SIGCHLD };
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(caught); i++)
		sigaddset(&set, caught[i]);
	/* A blocked signal arrives even if nohup has it ignored. */
	if (signal(SIGHUP, SIG_IGN) != SIG_IGN) {
		signal(SIGHUP, SIG_DFL);
		sigaddset(&set, SIGHUP);
	}
	signal(SIGCHLD, SIG_DFL);

	sigprocmask(SIG_BLOCK, &set, NULL);
	projector->signals = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
	if (projector->signals < 0)
		die_errno("signalfd");
}

static pid_t spawn(const char *command)
{
	pid_t child = fork();
	sigset_t none;

	if (child < 0)
		die_errno("cannot start --run's command");
	if (child)
		return child;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	execl("/bin/sh", "sh", "-c", command, NULL);
	_exit(127);
}

/* NULL while all is well. */
static const char *find_fault(const struct head *head)
{
	static struct attribute fault;

	fault = read_attribute(head->hwmon_dir, "supervisor/fault");
	return !strcmp(fault.text, "none") ? NULL : *fault.text ? fault.text : "driver gone";
}

static void commit(struct projector *projector, u32 flags)
{
	struct display *display = &projector->display;
	const struct head *head = display->head;
	int error;

	if (!display_acquire(display))
		die("another program has taken %s", head->card);
	error = display_commit(display, &projector->scene, flags);
	if (option_text(OPT_SHARE))
		display_release(display);

	/* The compiler has accepted it here, so what is left is the supervisor's say. */
	if (error == EINVAL && projector->scene.sequence)
		die("the driver refuses the sequence; if its light is too much for the array (%s",
		    "see 'dmdctl status'), lower --level or add dark time. The DRM log tells more");
	if (error)
		die("the driver refuses to light %s: %s (fault: %s); the DRM log tells more",
		    head->connector, strerror(error), find_fault(head) ?: "none");
}

void projector_test(struct projector *projector)
{
	commit(projector, DRM_MODE_ATOMIC_TEST_ONLY);
}

void projector_start(struct projector *projector)
{
	const struct head *head = projector->display.head;

	catch_signals(projector);
	commit(projector, 0);
	/* A commit cannot fail once it has begun, so a failed power-up shows only here. */
	if (find_fault(head))
		exit(projector_stop(projector));

	if (__builtin_add_overflow(now_ns(), projector->duration_ns, &projector->deadline_ns))
		projector->deadline_ns = UINT64_MAX;
	if (option_text(OPT_RUN))
		projector->child = spawn(option_text(OPT_RUN));
}

/* Returns whether to go on. */
static bool take_signals(struct projector *projector)
{
	struct signalfd_siginfo info;
	int status;

	while (read(projector->signals, &info, sizeof(info)) == sizeof(info)) {
		if (info.ssi_signo != SIGCHLD) {
			projector->stop_signal = info.ssi_signo;
			projector->status = projector->child > 0 ? 128 + info.ssi_signo : 0;
			return false;
		}
		if (projector->child > 0 && waitpid(projector->child, &status, WNOHANG) > 0) {
			projector->child = -1;
			projector->status = WIFEXITED(status) ? WEXITSTATUS(status) :
								128 + WTERMSIG(status);
			if (projector->status || !projector->outlasts_command)
				return false;
		}
	}
	return true;
}

bool projector_wait(struct projector *projector, int sysfs_fd)
{
	struct pollfd watched[] = {
		{ .fd = projector->signals, .events = POLLIN },
		{ .fd = sysfs_fd, .events = POLLPRI },
	};
	struct timespec timeout = {};
	u64 now = now_ns();

	if (now >= projector->deadline_ns || find_fault(projector->display.head))
		return false;
	timeout.tv_nsec = min(projector->deadline_ns - now, WAKE_INTERVAL_NS);
	ppoll(watched, ARRAY_SIZE(watched), &timeout, NULL);
	return take_signals(projector);
}

void projector_finish_command(struct projector *projector)
{
	while (projector->child > 0 && projector_wait(projector, -1))
		;
}

int projector_stop(struct projector *projector)
{
	struct display *display = &projector->display;
	const char *fault = find_fault(display->head);

	/* Removing the framebuffer darkens the DMD too, and needs no master. */
	if (drmSetMaster(display->fd) || display_commit(display, NULL, 0))
		drmModeRmFB(display->fd, projector->scene.framebuffer);
	display_close(display);

	if (projector->child > 0) {
		kill(projector->child, SIGTERM);
		if (!projector->stop_signal) {
			warnx("--run's command had not finished");
			projector->status = EXIT_FAILURE;
		}
	}
	if (!fault)
		return projector->status;
	warnx("%s is dark with a fault: %s; see 'dmdctl status' and dmesg",
	      display->head->connector, fault);
	return EXIT_FAILURE;
}
