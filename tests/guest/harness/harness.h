/* SPDX-License-Identifier: GPL-2.0 */
/*
 * driver-test tries the driver through its device nodes, against simulated card 0.
 * Its guests run under -icount, so every time here is exact and owes nothing to the host.
 */
#ifndef HARNESS_H
#define HARNESS_H

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <stdnoreturn.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "gpsisa_ioctl.h"

#define US		1000LL
#define MS		1000000LL
#define SECOND		1000000000LL

#define DEVICE		"/dev/gpsisa0"
#define SYSFS		"/sys/class/gpsisa/gpsisa0/"
#define ALL_EVENTS	0x1f
#define ARRAY_SIZE(a)	(sizeof(a) / sizeof(*(a)))

#define NOISY_HOST "host_ppb=50000,irq_latency_min_ns=5000,irq_latency_max_ns=50000," \
	"irq_outlier_ppm=50000,irq_outlier_ns=500000"

/*
 * A case runs in a process of its own. Unless @sim is NULL, the simulator has
 * been loaded with it and the driver with @driver, and the judge is watching.
 */
struct test_case {
	const char *name;
	void (*run)(void);
	const char *sim;
	const char *driver;
};

/* Each ends with an empty case. */
extern const struct test_case pair_cases[], variant_cases[];
extern const struct test_case bare_cases[], bus_cases[], crowd_cases[], event_cases[],
	fault_cases[], fuzz_cases[], leap_cases[], lifetime_cases[], privilege_cases[],
	probe_cases[], record_cases[], recovery_cases[], set_time_cases[], soak_cases[],
	subsys_cases[], trust_cases[];
extern const struct test_case digit_cases[], history_cases[], holdover_cases[], jump_cases[];
extern const struct test_case freewheel_cases[];
extern const struct test_case capture_cases[], jiffies_cases[], low_res_cases[], noise_cases[];

/* expect.c: each of these ends the case if it is not met. */
noreturn void fail(const char *format, ...);
void context(const char *format, ...);
void expect_range(const char *file, int line, const char *text, __s64 value, __s64 min, __s64 max);
void expect_equal(const char *file, int line, const char *text, __s64 value, __s64 wanted);
int error_of(long result);

#define EXPECT(condition)	expect_equal(__FILE__, __LINE__, #condition, !!(condition), 1)
#define EXPECT_EQ(value, wanted) expect_equal(__FILE__, __LINE__, #value, value, wanted)
#define EXPECT_IN(value, min, max) expect_range(__FILE__, __LINE__, #value, value, min, max)
#define EXPECT_ERRNO(call, err)	expect_equal(__FILE__, __LINE__, #call, error_of(call), err)
#define EXPECT_OK(call)		expect_equal(__FILE__, __LINE__, #call, error_of(call), 0)

/* machine.c. Calls that return an int give -1 and errno on failure. */
bool realtime_kernel(void);
__s64 clock_ns(clockid_t clock);
__s64 now(void);
void pause_for(__s64 ns);
int open_card(int flags);
int subscribe(int flags, __u32 events);
void share_card(void);
const char *read_text(const char *path);
int write_text(const char *path, const char *format, ...);
__s64 counter(const char *name);
bool exists(const char *path);
int insert_module(const char *name, const char *parameters);
int remove_module(const char *name);
int insert_sim(const char *config);
int bind_card(bool bind);
void pin_monitor(bool caller_too);
long setting(const char *name, long otherwise);
int log_lines(const char *text);
void log_forget(void);
pid_t spawn(void (*run)(void));
void join(pid_t child);
void become_nobody(void);

/* sim.c */
void sim(const char *format, ...);
void truth_refresh(void);
void truth_refresh_time(void);
__s64 truth_of(const char *key);
__s64 truth(const char *key);
bool truth_has(const char *key, const char *word);
void expect_true_records(const struct gpsisa_snapshot *snapshot);
void expect_whole(const struct gpsisa_snapshot *snapshot);

/* judge.c */
struct verdicts {
	__s64 samples, trusted, unsure;		/* of the time */
	__s64 pulses, good_pulses, lost;
	__s64 reports, leap_seconds;
	double squares;				/* of the trusted samples' errors */
	unsigned int states;			/* a bit for each one announced */
	struct gpsisa_time time;		/* the latest sample */
	struct gpsisa_event pulse;		/* the latest second */
};

extern struct verdicts seen;
extern int card;
/* The driver cannot know what the simulator was just told: judge only the records. */
extern bool time_excused;
/* How often the judge asks for the time. */
extern __s64 sample_period;

void judge_begin(void);
void judge_end(void);
void judge_reports(void);
struct gpsisa_info get_info(void);
struct gpsisa_history get_history(void);
void observe(__s64 ns);
void observe_until(__s64 into_second);
void await_state(int state, __s64 within);
void await_lock(void);
bool expect_lock_holds(__s64 ns);
void expect_steady_lock(__s64 ns);
void expect_untrusted(__s64 ns, int state, int reason);

#endif
