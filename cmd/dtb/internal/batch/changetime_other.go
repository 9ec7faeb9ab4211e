//go:build !unix

package batch

func changeTime(string) int64 { return 0 }
