// SPDX-License-Identifier: GPL-2.0
/* gpsisactl accept */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "card/fields.h"
#include "commands/commands.h"
#include "os/file.h"
#include "text/describe.h"
#include "text/doubt.h"
#include "witness/rules.h"

/* Digits that have slipped by a second take this long to show that they are steady. */
#define PATIENCE_S 40

/* Returns 0 or a negative errno. */
static int accept_once(struct facts *facts)
{
	struct record_file *file = &facts->policy->record;
	int error = facts_read(facts);

	if (error)
		device_fail(facts->device, error);
	error = ioctl(facts->device->fd, GPSISA_ACCEPT_JUMP) ? -errno : 0;
	if ((error && error != -ENOMSG) || !facts->policy->driver_is_behind)
		return error;

	/* No witness has told the driver of the record. The operator must have a time to judge. */
	if (!rules_can_judge(&facts->snapshot.time))
		return -EAGAIN;
	facts->sample.time.flags |= GPSISA_DOUBT_JUMP;
	facts->sample.time.jump_ns = file->record.jump_ns;
	facts->sample.time.jump_leap = file->record.jump_leap;
	file->record = (struct record){ };
	error = record_save(file);
	if (error)
		errx(EXIT_FAILURE, "cannot remove %s: %s", file->path, file_error(error));
	/* A witness may have told it since. */
	ioctl(facts->device->fd, GPSISA_ACCEPT_JUMP);
	return 0;
}

int cmd_accept(const struct options *options)
{
	struct policy policy = policy_of(options);
	struct device device;
	struct facts facts = { .device = &device, .policy = &policy };
	const struct gpsisa_time *before = &facts.sample.time;
	int error = device_open(&device, options->device, O_RDWR);
	struct gpsisa_time after;

	if (error)
		device_fail(&device, error);
	for (int waited = 0; (error = accept_once(&facts)) == -EAGAIN; waited++) {
		if (waited == PATIENCE_S || (waited > PATIENCE_S / 4 && !has_fix(&facts.snapshot)))
			break;
		sleep(1);
	}
	if (error == -ENOMSG && before->flags & GPSISA_DOUBTS)
		errx(EXIT_FAILURE, "%s: accept cannot end this: %s", device.path,
		     describe_doubt(&facts));
	if (error)
		errx(EXIT_FAILURE, "%s: %s", device.path, accept_refusal(-error));
	error = device_read_time(&device, &after);
	if (error)
		device_fail(&device, error);

	printf("Accepted: %s. It is now %s.\n",
	       has_jump(before) ? describe_jump(before).s : "the card's time",
	       format_utc(&after).s);
	if (llabs(system_offset_ns(&after)) > OFFSET_CRITICAL_NS)
		printf("The system clock is %s.\nOnce the daemon follows the card, " STEP_THE_CLOCK
		       ".\n", describe_offset(system_offset_ns(&after)).s);
	return EXIT_SUCCESS;
}
