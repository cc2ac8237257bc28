//go:build !mpi

package main

// launch needs no more than execute on one machine.
var launch = execute
