// SPDX-License-Identifier: GPL-2.0
/* SHA-1 (FIPS 180-4), which leap-seconds.list uses as its checksum. */
#include <string.h>

#include "judge/sha1.h"

#define BLOCK_BYTES	64
#define LENGTH_BYTES	8
#define ROUNDS		80

static __u32 rol32(__u32 word, int bits)
{
	return word << bits | word >> (32 - bits);
}

/* The round's function of three words, plus its constant. */
static __u32 mix(int round, __u32 b, __u32 c, __u32 d)
{
	switch (round / 20) {
	case 0:
		return ((b & c) | (~b & d)) + 0x5a827999;
	case 1:
		return (b ^ c ^ d) + 0x6ed9eba1;
	case 2:
		return ((b & c) | (b & d) | (c & d)) + 0x8f1bbcdc;
	default:
		return (b ^ c ^ d) + 0xca62c1d6;
	}
}

static void add_block(__u32 digest[SHA1_WORDS], const __u8 block[BLOCK_BYTES])
{
	__u32 w[ROUNDS] = { }, v[SHA1_WORDS];

	for (int i = 0; i < BLOCK_BYTES; i++)
		w[i / 4] = w[i / 4] << 8 | block[i];
	for (int i = BLOCK_BYTES / 4; i < ROUNDS; i++)
		w[i] = rol32(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 1);

	memcpy(v, digest, sizeof(v));
	for (int i = 0; i < ROUNDS; i++) {
		__u32 first = rol32(v[0], 5) + mix(i, v[1], v[2], v[3]) + v[4] + w[i];

		v[4] = v[3];
		v[3] = v[2];
		v[2] = rol32(v[1], 30);
		v[1] = v[0];
		v[0] = first;
	}
	for (int i = 0; i < SHA1_WORDS; i++)
		digest[i] += v[i];
}

void sha1(const void *data, size_t length, __u32 digest[SHA1_WORDS])
{
	static const __u32 initial[] = {
		0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0
	};
	__u64 bits = (__u64)length * 8;
	__u8 last[BLOCK_BYTES] = { };

	memcpy(digest, initial, sizeof(initial));
	for (; length >= BLOCK_BYTES; data += BLOCK_BYTES, length -= BLOCK_BYTES)
		add_block(digest, data);

	memcpy(last, data, length);
	last[length] = 0x80;
	if (length >= BLOCK_BYTES - LENGTH_BYTES) {
		add_block(digest, last);
		memset(last, 0, sizeof(last));
	}
	for (int i = 1; i <= LENGTH_BYTES; i++, bits >>= 8)
		last[BLOCK_BYTES - i] = bits;
	add_block(digest, last);
}
