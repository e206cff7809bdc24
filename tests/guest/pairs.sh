#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --timeout 900
# long
# A seeded sample of the pairs of the card's open behaviours. `make pairs` tries them all.
exec driver-test pairs
