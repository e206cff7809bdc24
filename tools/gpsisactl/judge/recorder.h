/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RECORDER_H
#define RECORDER_H

#include "card/device.h"
#include "judge/sample.h"
#include "text/log.h"

struct recorder {
	struct jump_file *file;
	struct jump_tracker tracker;
	bool unsaved;		/* the record differs from the file */
	struct log read_log, write_log;
};

/* Each second, in this order. They do nothing without a directory. */
void recorder_refresh(struct recorder *recorder, const struct device *device);
void recorder_track(struct recorder *recorder, const struct device *device, struct sample *sample);
void recorder_store(struct recorder *recorder);

#endif
