// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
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
	int fd = open(head->dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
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

void projector_start(struct projector *projector)
{
	struct display *display = &projector->display;
	int error;

	if (!display_acquire(display))
		die("another program has taken %s", display->head->card);
	catch_signals(projector);
	error = display_commit(display, &projector->scene, 0);
	if (error)
		die("the driver refuses %s: %s; dmesg tells why", display->head->connector,
		    strerror(error));

	if (__builtin_add_overflow(now_ns(), projector->duration_ns, &projector->deadline_ns))
		projector->deadline_ns = UINT64_MAX;
	if (option_text(OPT_SHARE))
		display_release(display);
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

/* Returns whether to go on. */
static bool take_signals(struct projector *projector)
{
	struct signalfd_siginfo info;
	int status;

	while (read(projector->signals, &info, sizeof(info)) == sizeof(info)) {
		if (info.ssi_signo != SIGCHLD) {
			projector->stop_signal = info.ssi_signo;
			projector->status = projector->child ? 128 + info.ssi_signo : 0;
			return false;
		}
		if (projector->child > 0 && waitpid(projector->child, &status, WNOHANG) > 0) {
			projector->child = -1;
			projector->status = WIFEXITED(status) ? WEXITSTATUS(status) :
								128 + WTERMSIG(status);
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
	u64 now;

	if (option_text(OPT_RUN) && !projector->child)
		projector->child = spawn(option_text(OPT_RUN));

	now = now_ns();
	if (now >= projector->deadline_ns)
		return false;
	timeout.tv_nsec = min(projector->deadline_ns - now, WAKE_INTERVAL_NS);
	ppoll(watched, ARRAY_SIZE(watched), &timeout, NULL);
	return take_signals(projector);
}

void projector_stop(struct projector *projector)
{
	struct display *display = &projector->display;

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
}
