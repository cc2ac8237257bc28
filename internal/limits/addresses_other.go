//go:build !linux

package limits

func addressLimit() int64 { return 0 }
