// Command batchlp solves large positive linear programs from tables in files or on S3,
// and proves each answer.
package main

import (
	"os"

	// The container image has no certificate store of its own.
	_ "golang.org/x/crypto/x509roots/fallback"
)

func main() { launch(untilSignal(), os.Args) }
