#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount
# No wrong second is given as trusted.
exec driver-test trust digits holdover jumps leap
