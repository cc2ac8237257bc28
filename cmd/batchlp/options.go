package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/solve"
)

// jobFlags choose jobs and override their manifests. jobOptions reads them.
func jobFlags() []cli.Flag {
	return slices.Concat([]cli.Flag{
		&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to this `FOLDER` or s3:// prefix (one job only)"},
		&cli.StringFlag{Name: "epsilon", Usage: "the `GAP` to prove, as 0.01 or 1%; 0 asks for the exact optimum"},
		&cli.StringFlag{Name: "algorithm", Usage: "solve by this `METHOD`: auto, parallel or sequential"},
		&cli.StringFlag{Name: "time-limit", Usage: "stop each job after this `TIME`, as 90s or 10m"},
		&cli.StringFlag{Name: "threads", Usage: "use `N` threads in all (default: the container's cores)"},
		&cli.StringFlag{Name: "memory-limit", Usage: "use this `SIZE` in all, as 4GiB (default: the container's memory)"},
		&cli.StringFlag{Name: "shard", Usage: "take share `I/N` of the jobs, from 0/N; auto/N reads I from JOB_COMPLETION_INDEX"},
	}, manifestFlags())
}

// jobOptions is collective, as a flag may come from a variable that only some ranks have.
func jobOptions(c *cli.Context) (jobs.Options, error) {
	options, err := readJobFlags(c)
	options.Ranks = ranksOf(c.Context)
	return options, options.Ranks.Agree(err)
}

func readJobFlags(c *cli.Context) (jobs.Options, error) {
	if c.NArg() == 0 {
		return jobs.Options{}, usageError(c, fmt.Errorf("%s needs a MANIFEST", c.Command.Name), true)
	}
	vars, err := manifestVars(c)
	if err != nil {
		return jobs.Options{}, err
	}
	storage := storageConfig(c)
	options := jobs.Options{
		Set: vars.Set, Date: vars.Now, TuneRuntime: true,
		Endpoint: storage.Endpoint, Region: storage.Region, PathStyle: storage.PathStyle,
	}
	for _, name := range c.LocalFlagNames() {
		if err := setOption(&options, name, c.String(name)); err != nil {
			return options, fault.Usage.Errorf("--%s: %w", name, err)
		}
	}
	return options, nil
}

func setOption(o *jobs.Options, flag, value string) (err error) {
	switch flag {
	case "output":
		// An unset shell variable must not send the result to the manifest's own output.
		if o.Output = value; value == "" {
			err = errors.New("the value is empty; give a folder or an s3:// prefix")
		}
	case "epsilon":
		o.Epsilon, err = manifest.ParseEpsilon(value)
		o.Exact = o.Epsilon == 0
	case "algorithm":
		value, err = manifest.ParseAlgorithm(value)
		o.Algorithm = solve.Algorithm(value)
	case "time-limit":
		var limit manifest.Duration
		err = limit.UnmarshalText([]byte(value))
		o.TimeLimit = time.Duration(limit)
	case "memory-limit":
		var limit manifest.Bytes
		err = limit.UnmarshalText([]byte(value))
		o.MemoryLimit = int64(limit)
	case "threads":
		if o.Threads, err = strconv.Atoi(value); err != nil || o.Threads < 1 || o.Threads > manifest.MaxThreads {
			err = fmt.Errorf("%q is not a whole number from 1 to %d", value, manifest.MaxThreads)
		}
	case "shard":
		o.Shard, o.Shards, err = parseShard(value)
	}
	return err
}

func parseShard(value string) (shard, shards int, err error) {
	index, count, _ := strings.Cut(value, "/")
	if index == "auto" {
		if index = os.Getenv("JOB_COMPLETION_INDEX"); index == "" {
			return 0, 0, errors.New("auto needs JOB_COMPLETION_INDEX, which Kubernetes sets in an Indexed Job; elsewhere give a number, like 0/3")
		}
	}
	shard, badIndex := strconv.Atoi(index)
	shards, badCount := strconv.Atoi(count)
	if badIndex != nil || badCount != nil || shard < 0 || shard >= shards {
		return 0, 0, fmt.Errorf("%q is not a shard; write I/N with I from 0 to N-1, like 0/3, or auto/N", index+"/"+count)
	}
	return shard, shards, nil
}

// combinedExit is the exit code of several jobs: 75 if a retry may help any, and else the highest.
func combinedExit(codes []int) error {
	code := slices.Max(append(codes, 0))
	if slices.Contains(codes, int(fault.Temporary)) {
		code = int(fault.Temporary)
	}
	return exitStatus(code)
}
