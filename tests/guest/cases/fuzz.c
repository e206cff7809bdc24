// SPDX-License-Identifier: GPL-2.0
/* Random ioctls and reads. FUZZ_SEED and FUZZ_CALLS change the run. */
#include <sys/mman.h>
#include <sys/syscall.h>

#include "harness.h"

#define PAGE 4096

static const unsigned int known[] = {
	GPSISA_GET_INFO, GPSISA_GET_REFERENCE, GPSISA_GET_TIME, GPSISA_GET_FIX,
	GPSISA_GET_RECEIVER, GPSISA_GET_POSITION, GPSISA_GET_MOTION, GPSISA_GET_SATELLITES,
	GPSISA_GET_SNAPSHOT, GPSISA_GET_IRQ_MASK, GPSISA_GET_EVENTS, GPSISA_SET_EVENTS,
	GPSISA_SET_TIME, GPSISA_SIMULATE_IRQ, GPSISA_GET_HISTORY, GPSISA_RAISE_DOUBT,
	GPSISA_END_DOUBT, GPSISA_SET_NEXT_LEAP,
};

/* One usable page, and one that is not. */
static __u8 *page;

static bool is_known(unsigned int command)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(known); i++)
		if (known[i] == command)
			return true;
	return command == GPSISA_MEASURE_DIGITS || command == GPSISA_ACCEPT_JUMP;
}

/* Half have a wrong number, size or direction. */
static unsigned int any_command(void)
{
	static const int bits[] = { 0, 1, 2, 3, 5, 7, 16, 18, 21, 29, 30, 31 };
	unsigned int command = known[random() % ARRAY_SIZE(known)];

	return random() % 2 ? command : command ^ 1U << bits[random() % ARRAY_SIZE(bits)];
}

/* Sets *@room to how many bytes can be used there. */
static __u8 *any_pointer(size_t *room)
{
	*room = 0;
	switch (random() % 8) {
	case 0:
		return NULL;
	case 1:
		return (__u8 *)-PAGE;
	case 2:
	case 3:
		*room = random() % 400;
		break;
	default:
		*room = 1024 + random() % 8;
	}
	return page + PAGE - *room;
}

/* A good request to set the time, or to subscribe, often with one word spoilt. */
static void fill(__u8 *to, size_t room, unsigned int command)
{
	__u32 words[8] = { command == GPSISA_SET_EVENTS ? random() & ALL_EVENTS : 2000000000 };

	if (random() % 4)
		words[random() % 8] ^= 1U << random() % 32;
	memset(page, 0xa5, PAGE);
	if (room)
		memcpy(to, words, room < sizeof(words) ? room : sizeof(words));
}

static void one_ioctl(int fd)
{
	unsigned int command = any_command();
	size_t room, size = _IOC_SIZE(command);
	__u8 *pointer = any_pointer(&room), before[PAGE];
	int err;

	fill(pointer, room, command);
	memcpy(before, page, PAGE);
	context("ioctl %#x with %zu bytes", command, room);
	err = error_of(ioctl(fd, command, pointer));

	if (!is_known(command))
		EXPECT_EQ(err, ENOTTY);
	else if (command == GPSISA_SET_TIME)
		EXPECT(err == EBUSY || err == EINVAL || err == ERANGE || err == ETIME ||
		       err == (room < size ? EFAULT : EBUSY));
	else if (command == GPSISA_ACCEPT_JUMP)
		EXPECT_EQ(err, ENOMSG);
	else if (room < size)
		EXPECT_EQ(err, EFAULT);
	else
		EXPECT(!err || (_IOC_DIR(command) == _IOC_WRITE && err == EINVAL));

	/* Nothing but the argument may change. */
	if (is_known(command) && _IOC_DIR(command) == _IOC_READ && room)
		memcpy(before + PAGE - room, pointer, room < size ? room : size);
	EXPECT(!memcmp(before, page, PAGE));
}

static void one_read(int fd)
{
	size_t room, count = random() % 2 ? random() % 1024 : random();
	__u8 *pointer = any_pointer(&room);
	ssize_t got;

	context("read of %zu into %zu bytes", count, room);
	got = syscall(SYS_read, fd, pointer, count);
	if (got < 0)
		EXPECT(errno == EAGAIN || errno == EINVAL || errno == EFAULT);
	else
		EXPECT_IN(got, sizeof(struct gpsisa_event), room < count ? room : count);
}

static void fuzz(void)
{
	int i, calls = setting("FUZZ_CALLS", 3000);
	int fd = open_card(O_RDWR | O_NONBLOCK);

	srandom(setting("FUZZ_SEED", 1));
	alarm(0);
	page = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	EXPECT_OK(mprotect(page + PAGE, PAGE, PROT_NONE));
	await_lock();
	seen.states = 0;
	for (i = 0; i < calls; i++) {
		one_ioctl(fd);
		if (i % 8 == 0)
			one_read(fd);
		if (i % 100 == 0)
			observe(0);
	}
	EXPECT_EQ(seen.states, 0);
	expect_steady_lock(2 * SECOND);
}

const struct test_case fuzz_cases[] = {
	{ "bad commands, pointers, sizes, flags and reserved fields", fuzz, "reply_us=0" },
	{}
};
