// SPDX-License-Identifier: GPL-2.0
/* serve's record of a jump, on a slow disk. */
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "judge/recorder.h"
#include "unit.h"

static int write_when_continued(const void *file)
{
	raise(SIGSTOP);
	return jump_file_write(file);
}

static void finish_write(pid_t pid)
{
	siginfo_t info;

	waitid(P_PID, pid, &info, WSTOPPED);
	kill(pid, SIGCONT);
	waitid(P_PID, pid, &info, WEXITED | WNOWAIT);
}

static const char *status(struct recorder *recorder)
{
	recorder_refresh(recorder, &(struct device){ });
	return jump_is_unsettled(&recorder->file->record) ? "open" : "settled";
}

/* A jump opens while "settled" is being written, and no later write of serve's succeeds. */
void test_recorder(void)
{
	char directory[] = "/tmp/gpsisa-unit.XXXXXX";
	struct jump_file file = { .directory = mkdtemp(directory) }, other;
	struct recorder recorder = { .file = &file };

	jump_file_refresh(&file, 0);
	errand_start(&recorder.writer, write_when_continued, &file);
	file.record.status = JUMP_OPEN;
	recorder.unsaved = true;
	finish_write(recorder.writer.pid);
	expect("recorder: a slow write does not undo a newer jump", status(&recorder), "open");
	expect("recorder: nor a second later", status(&recorder), "open");

	other = file;
	jump_file_settle(&other, 1800000000);
	expect("recorder: but accept still settles it", status(&recorder), "settled");
	unlink(file.path);
	rmdir(directory);
}
