// Package kerneltest tests the drivers against a real kernel. Its tests load
// devices and starve a watchdog, so scripts/test-kernel runs them in QEMU.
package kerneltest
