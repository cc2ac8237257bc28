package display

import (
	"context"
	"io"
	"log/slog"
	"time"

	"github.com/batchlp/batchlp/internal/buildinfo"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/jobs"
)

// JSONLog returns a monitor that writes one JSON object a line, with progress at the given interval.
func JSONLog(w io.Writer, every time.Duration) *Monitor {
	return newMonitor(jsonLog{slog.New(slog.NewJSONHandler(text.JSONWriter(w), nil)), every})
}

type jsonLog struct {
	logger *slog.Logger
	every  time.Duration
}

func (l jsonLog) interval() time.Duration { return l.every }

func (l jsonLog) clear() {}

func (l jsonLog) log(level slog.Level, event string, attrs ...slog.Attr) {
	l.logger.LogAttrs(context.Background(), level, event, attrs...)
}

func (l jsonLog) start(job jobs.Job) {
	l.log(slog.LevelInfo, "start", slog.String("job", job.Name), slog.String("manifest", job.Manifest),
		slog.String("output", job.Output), slog.String("version", buildinfo.Version))
}

func (l jsonLog) tick(running []activity, _ int) {
	for _, a := range running {
		attrs := []slog.Attr{slog.String("job", a.Name), slog.String("phase", string(a.Phase)), elapsed(time.Since(a.started))}
		if a.Phase == jobs.Loading {
			attrs = append(attrs, slog.Int64("rows", a.Rows), slog.Int64("bytes", a.Bytes), slog.Int64("total_bytes", a.TotalBytes))
		}
		if a.Phase == jobs.Solving && a.Best.Stage != "" {
			attrs = append(attrs, slog.String("stage", a.Best.Stage))
		}
		attrs = append(attrs, figure("objective", a.Best.Objective), figure("bound", a.Best.Bound), figure("gap", a.Best.Gap))
		l.log(slog.LevelInfo, "progress", attrs...)
	}
}

func (l jsonLog) end(o jobs.Outcome) {
	level := slog.LevelInfo
	attrs := []slog.Attr{slog.String("job", o.Name), slog.String("status", string(o.Status())), slog.Int("exit", o.ExitCode()), elapsed(o.Elapsed)}
	if c := o.Certificate; c != nil {
		attrs = append(attrs, slog.Bool("up_to_date", o.Unchanged), slog.String("output", o.Output), slog.String("run", c.Run),
			figure("objective", c.Objective), figure("bound", c.Bound), figure("gap", c.Gap), figure("integer_objective", c.IntegerObjective),
			figure("model_objective", c.ModelObjective), figure("model_bound", c.ModelBound), figure("rows_missed", c.RowsMissed))
		if c.Reason != "" {
			attrs = append(attrs, slog.String("reason", string(c.Reason)))
		}
		if c.Blame != nil {
			attrs = append(attrs, slog.Any("blame", c.Blame))
		}
	}
	if o.ExitCode() != 0 {
		level = slog.LevelWarn
	}
	if o.Status() == jobs.Failed {
		level = slog.LevelError
	}
	if o.Err != nil {
		attrs = append(attrs, slog.String("manifest", o.Manifest), slog.String("error", message(o.Err)))
	}
	l.log(level, "end", attrs...)
}

func (l jsonLog) warn(job, warning string) {
	l.log(slog.LevelWarn, "warning", slog.String("job", job), slog.String("warning", text.Redact(warning)))
}

func (l jsonLog) fail(err error, code int) {
	l.log(slog.LevelError, "error", slog.Int("exit", code), slog.String("error", message(err)))
}

func elapsed(d time.Duration) slog.Attr {
	return slog.Float64("seconds", float64(d.Milliseconds())/1000)
}

// figure leaves out what JSON cannot hold.
func figure[F ~float64](key string, x F) slog.Attr {
	if !isKnown(x) {
		return slog.Attr{}
	}
	return slog.Float64(key, float64(x))
}
