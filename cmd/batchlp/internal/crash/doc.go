// Package crash holds the tests that kill and race the real binary against MinIO behind a faulty proxy.
package crash
