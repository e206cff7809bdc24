// SPDX-License-Identifier: GPL-2.0
/* gpsisactl serve */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>

#include "commands.h"
#include "device.h"
#include "names.h"
#include "nmea.h"
#include "outlet.h"
#include "shm.h"

struct server {
	const struct options *options;
	struct device device;	/* its fd is -1 while the card is away */
	struct ntp_shm *shm;	/* or NULL */
	struct outlet outlet;
	bool writing;		/* NMEA is wanted, and the outlet works */
	__s64 written_ns;	/* when it was last written to */
	char logged[320];	/* the last line */
	int status;
};

/* Logs a line, unless it repeats the last one. */
static __printf(2, 3) void log_change(struct server *server, const char *format, ...)
{
	char line[sizeof(server->logged)];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	if (strcmp(line, server->logged))
		warnx("%s: %s", server->device.path, line);
	memcpy(server->logged, line, sizeof(line));
}

static void lose_card(struct server *server, int error)
{
	log_change(server, "%s (waiting for it)", device_advice(&server->device, error));
	if (server->device.fd >= 0)
		device_close(&server->device);
	if (server->shm)
		shm_withdraw(server->shm);
}

static int find_card(struct server *server)
{
	int error = device_open(&server->device, server->options->device, O_RDONLY);

	return error ?: device_subscribe(&server->device,
					 server->writing ? GPSISA_EVENT_REPORT : 0);
}

static void log_state(struct server *server, const struct gpsisa_time *time)
{
	const char *action = "serving the time";

	if (!(time->flags & GPSISA_TIME_TRUSTED))
		action = "withholding the time";
	else if (!GPSISA_UTC_IS_GOOD(time->flags))
		action = "withholding the time round a possible leap second";
	else if (server->shm && !shm_holds(time))
		action = "32-bit shared memory cannot hold a date after January 2038";
	log_change(server, "%s (%s); %s", gpsisa_state_name(time->state), reason_text(time->reason),
		   action);
}

/*
 * Samples come from the driver's clock, not from queued pulses. So none is stale
 * or stamped late, and they go on through a holdover without pulses.
 */
static int take_sample(struct server *server)
{
	struct gpsisa_time time = { };

	if (!ioctl(server->device.fd, GPSISA_GET_TIME, &time))
		log_state(server, &time);
	else if (errno != ENODEV)
		log_change(server, "withholding the time: %s",
			   device_advice(&server->device, -errno));
	else
		return -ENODEV;
	if (server->shm)
		shm_publish(server->shm, &time);
	return 0;
}

static bool is_this_second(const struct gpsisa_time *time)
{
	__u32 nsec = time->flags & GPSISA_TIME_TRUSTED ? time->nsec : 0;

	return clock_ns(CLOCK_MONOTONIC_RAW) - time->raw_ns + nsec < NSEC_PER_SEC;
}

static int feed_nmea(struct server *server)
{
	struct gpsisa_report report;
	struct nmea nmea;
	int error = device_read_newest(&server->device, &report);

	if (error)
		return error == -EAGAIN ? 0 : error;
	if (!server->writing || !is_this_second(&report.snapshot.time))
		return 0;

	nmea_format(&nmea, &report.snapshot, server->options->gpsd);
	server->written_ns = clock_ns(CLOCK_MONOTONIC);
	server->writing = outlet_write(&server->outlet, nmea.text, nmea.length);
	if (!server->writing && errno != EPIPE) {
		warn("cannot write NMEA");
		server->status = EXIT_FAILURE;
	}
	return 0;
}

static int each_second(struct server *server)
{
	int error = server->device.fd < 0 ? find_card(server) : 0;

	if (server->writing && clock_ns(CLOCK_MONOTONIC) - server->written_ns > NSEC_PER_SEC)
		outlet_discard(&server->outlet);
	return error ?: take_sample(server);
}

int cmd_serve(const struct options *options)
{
	struct server server = { .options = options, .writing = options->nmea };
	struct pollfd fds[] = {
		{ .fd = stop_signals_open(), .events = POLLIN },
		{ .events = POLLIN },
	};
	int error = find_card(&server);
	__s64 next_ns = 0;

	/* A card may yet come, but waiting will not cure a mistake in the set-up. */
	if (error && error != -ENOENT && error != -ENXIO && error != -ENODEV)
		device_fail(&server.device, error);
	signal(SIGPIPE, SIG_IGN);
	if (options->shm_unit >= 0)
		server.shm = shm_attach(options->shm_unit);
	if (options->nmea)
		outlet_open(&server.outlet, options->nmea);

	while (!fds[0].revents && (server.shm || server.writing)) {
		if (error)
			lose_card(&server, error);
		fds[1].fd = server.device.fd;
		if (poll(fds, ARRAY_SIZE(fds), ms_until(next_ns)) < 0 && errno != EINTR)
			err(EXIT_FAILURE, "poll");
		error = fds[1].revents ? feed_nmea(&server) : 0;
		if (!error && !ms_until(next_ns)) {
			next_ns = clock_ns(CLOCK_MONOTONIC) + NSEC_PER_SEC;
			error = each_second(&server);
		}
	}

	if (server.shm)
		shm_withdraw(server.shm);
	outlet_close(&server.outlet);
	return server.status;
}
