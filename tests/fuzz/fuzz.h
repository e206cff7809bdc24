/* SPDX-License-Identifier: GPL-2.0 */
/* libFuzzer's entry point, under a name in the kernel's style. */
int fuzz_one(const u8 *data, size_t size) __asm__("LLVMFuzzerTestOneInput");
