/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RECORDER_H
#define RECORDER_H

#include "card/device.h"
#include "judge/sample.h"
#include "os/errand.h"
#include "text/log.h"

struct recorder {
	struct jump_file *file;
	struct jump_tracker tracker;
	bool unsaved;		/* the record differs from what was last written */
	struct errand writer;
	struct log read_log, write_log;
};

/* Each second, in this order. They do nothing without a directory. */
void recorder_refresh(struct recorder *recorder, const struct device *device);
void recorder_track(struct recorder *recorder, const struct device *device, struct sample *sample);
void recorder_store(struct recorder *recorder);

void recorder_close(struct recorder *recorder);

#endif
