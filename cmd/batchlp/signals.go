package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// signalGrace is how long a verb may take to wind up. Kubernetes kills a pod after 30 s.
const signalGrace = 29 * time.Second

// signalled is the cause of a context that a signal ended.
type signalled syscall.Signal

func (s signalled) Error() string { return "received " + unix.SignalName(syscall.Signal(s)) }

func (s signalled) ExitCode() int { return 128 + int(s) }

// untilSignal returns a context that SIGINT or SIGTERM ends. A second Ctrl-C ends the process at
// once. A second SIGTERM does not, as supervisors often send one to both a process and its group.
func untilSignal() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	go func() {
		first := signalled((<-signals).(syscall.Signal))
		cancel(first)
		time.AfterFunc(signalGrace, func() { os.Exit(first.ExitCode()) })
		for next := range signals {
			if next == syscall.SIGINT {
				os.Exit(first.ExitCode())
			}
		}
	}()
	return ctx
}
