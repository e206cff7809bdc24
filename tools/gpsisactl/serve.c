// SPDX-License-Identifier: GPL-2.0
/* gpsisactl serve */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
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
	int error;		/* the last one logged, so that none is repeated */
	int state;		/* likewise; -1 for none */
	int status;
};

static void lose_card(struct server *server, int error)
{
	if (error != server->error)
		warnx("%s: %s (waiting for it)", server->device.path,
		      device_advice(&server->device, error));
	server->error = error;
	server->state = -1;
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
	if (time->state != server->state)
		warnx("%s: %s (%s); %s the time", server->device.path, state_name(time->state),
		      reason_text(time->reason),
		      time->flags & GPSISA_TIME_TRUSTED ? "serving" : "withholding");
	server->state = time->state;
	server->error = 0;
}

/*
 * Samples come from the driver's clock, not from queued pulses. So none is stale
 * or stamped late, and they go on through a holdover without pulses.
 */
static int feed_shm(struct server *server)
{
	struct gpsisa_time time;

	if (ioctl(server->device.fd, GPSISA_GET_TIME, &time)) {
		shm_withdraw(server->shm);
		if (errno != ENODEV)
			return 0;
		return -ENODEV;
	}
	log_state(server, &time);
	shm_publish(server->shm, &time);
	return 0;
}

static int feed_nmea(struct server *server)
{
	struct gpsisa_report report;
	struct nmea nmea;
	int error = device_read_newest(&server->device, &report);

	if (error)
		return error == -EAGAIN ? 0 : error;
	if (!server->writing ||
	    clock_ns(CLOCK_MONOTONIC_RAW) - report.snapshot.time.raw_ns > NSEC_PER_SEC)
		return 0;

	log_state(server, &report.snapshot.time);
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
	return error || !server->shm ? error : feed_shm(server);
}

int cmd_serve(const struct options *options)
{
	struct server server = { .options = options, .writing = options->nmea, .state = -1 };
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
