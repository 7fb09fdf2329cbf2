//go:build !linux

package c1

import "os"

func shrinkPipe(*os.File) {}
