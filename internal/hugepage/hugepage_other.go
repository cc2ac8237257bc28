//go:build !linux

package hugepage

import "unsafe"

func onRequest() bool { return false }

func addressesAreFree() bool { return false }

func canMap(int64) bool { return false }

func advise(unsafe.Pointer, uintptr) {}
