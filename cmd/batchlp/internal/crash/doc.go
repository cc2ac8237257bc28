// Package crash holds the tests that are hard on the real binary: they limit its memory, and kill and race
// it against MinIO behind a faulty proxy.
package crash
