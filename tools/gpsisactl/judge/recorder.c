// SPDX-License-Identifier: GPL-2.0
/* Keeps the record of a jump up to date for serve. Trouble with its file is only logged. */
#include <errno.h>
#include <time.h>

#include "card/fields.h"
#include "judge/recorder.h"
#include "os/file.h"

static void note_write(struct recorder *recorder, int error)
{
	if (error)
		log_change(&recorder->write_log,
			   "cannot be written: %s; a restart of serve will forget a jump",
			   file_replace_error(error));
	else if (recorder->write_log.last[0])
		log_change(&recorder->write_log, "is written again");

	if (!error)
		jump_file_note_write(recorder->file);
	else if (error != -EINPROGRESS)
		recorder->unsaved = true;
}

void recorder_refresh(struct recorder *recorder, const struct device *device)
{
	struct jump_file *file = recorder->file;
	struct jump_record latest = file->record;
	bool file_is_older = false;

	if (recorder->writer.pid) {
		int error = errand_result(&recorder->writer);

		note_write(recorder, error);
		if (error == -EINPROGRESS)
			return;
		/* The record has changed during a slow write. */
		file_is_older = !error && recorder->unsaved;
	}
	jump_file_refresh(file, device->number);
	if (file_is_older)
		file->record = latest;
	recorder->read_log.subject = file->path;
	recorder->write_log.subject = file->path;
	if (file->problem[0]) {
		log_change(&recorder->read_log, "%s; carrying on without it", file->problem);
	} else if (file->missing) {
		log_change(&recorder->read_log, "there is no such file yet, so no jump is known");
		recorder->unsaved = true;
	}
}

static bool differ(const struct jump_record *a, const struct jump_record *b)
{
	return a->status != b->status || a->binding != b->binding ||
	       a->start_boot_sec != b->start_boot_sec || a->jump_ns != b->jump_ns ||
	       a->jump_leap != b->jump_leap || a->clock_error_ms != b->clock_error_ms ||
	       a->clock_base_ms != b->clock_base_ms;
}

/* Withholds @sample while a jump is unsettled. */
void recorder_track(struct recorder *recorder, const struct device *device, struct sample *sample)
{
	struct jump_record *record = &recorder->file->record, before = *record;
	struct jump_input input = {
		.time = sample->time,
		.last = device->has_history ? &device->history.jump : NULL,
		.boot_sec = clock_ns(CLOCK_BOOTTIME) / NSEC_PER_SEC,
		.clock_base_ms = jump_clock_base_ms(),
	};
	const char *cause;

	if (!recorder->file->directory)
		return;
	if (jump_is_unsettled(record) || has_jump(&sample->time)) {
		input.binding = device_binding(device);
		input.jump_wait = device_setting(device, GPSISA_JUMP_WAIT);
	}
	cause = jump_track(&recorder->tracker, record, &input);
	if (cause)
		log_line("%s: the jump is %s: %s", device->path,
			 record->status == JUMP_SETTLED ? "settled" : "accepted", cause);
	recorder->unsaved |= differ(record, &before);
	sample_judge_jump(sample, record);
}

static int write_record(const void *file)
{
	return jump_file_write(file);
}

static void save(struct recorder *recorder)
{
	int error = errand_start(&recorder->writer, write_record, recorder->file);

	recorder->unsaved = false;
	if (error != -EINPROGRESS)
		note_write(recorder, error);
}

void recorder_store(struct recorder *recorder)
{
	if (recorder->unsaved && !recorder->writer.pid)
		save(recorder);
}

/* A child writes what is unsaved when the disk answers, unless it has been killed by then. */
void recorder_close(struct recorder *recorder)
{
	if (recorder->unsaved)
		save(recorder);
}
