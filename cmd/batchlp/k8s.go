package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/k8s"
)

func k8sCommand() *cli.Command {
	return &cli.Command{
		Name:      "k8s",
		Usage:     "print a Kubernetes Job, with a schedule a CronJob, or with ranks an MPIJob",
		ArgsUsage: "MANIFEST...",
		Description: `Local manifests go into a ConfigMap, and their inputs and output must be on S3.
Manifests on S3 are read by the pod, each time it runs. Nothing is contacted now.

Examples:
  batchlp k8s crew.yaml --image example.com/batchlp:1.0 --secret s3-keys | kubectl apply -f -
  batchlp k8s crew.yaml --image example.com/batchlp:1.0 --schedule "30 2 * * *" --time-zone Europe/Paris
  batchlp k8s s3://plans/jobs/ --image example.com/batchlp:1.0 --shards 3 --cpu 4 --memory 16Gi
  batchlp k8s huge.yaml --image example.com/batchlp-mpi:1.0 --ranks 8 --cpu 16 --memory 64Gi`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "image", Required: true, Usage: "the batchlp `IMAGE` to run (required)"},
			&cli.StringFlag{Name: "schedule", Usage: "run on this `CRON` schedule, as \"30 2 * * *\" or @daily"},
			&cli.StringFlag{Name: "time-zone", Usage: "the `ZONE` of the schedule and of ${date}, as Europe/Paris (default: UTC)"},
			&cli.IntFlag{Name: "shards", Value: 1, Usage: "share the jobs among `N` pods"},
			&cli.IntFlag{Name: "ranks", Usage: "solve each job on `N` pods together, under Kubeflow's MPI Operator", DefaultText: "on one pod"},
			&cli.StringFlag{Name: "name", Usage: "the objects' `NAME` (default: from the first manifest)"},
			&cli.StringFlag{Name: "namespace", Usage: "the objects' `NAMESPACE` (default: kubectl's)"},
			&cli.StringFlag{Name: "secret", Usage: "take AWS_* variables from the Secret of this `NAME`"},
			&cli.StringFlag{Name: "service-account", Usage: "run as the service account of this `NAME`"},
			&cli.StringFlag{Name: "cpu", Usage: "each pod's `CORES` (default: the manifests' threads, or 2)"},
			&cli.StringFlag{Name: "memory", Usage: "each pod's memory, as a `SIZE` (default: a little over memory_limit, or 4Gi)"},
			&cli.StringFlag{Name: "deadline", Usage: "end a Job after this `TIME`, retries included (default: from time_limit, or 24h)"},
			&cli.StringFlag{Name: "pushgateway", Usage: "have the pod push metrics to this `URL`"},
		}, manifestFlags()),
		Action: printObjects,
	}
}

func printObjects(c *cli.Context) error {
	options, err := k8sOptions(c)
	if err != nil {
		return err
	}
	objects, err := k8s.Render(c.Context, options)
	if err != nil {
		return err
	}
	_, err = c.App.Writer.Write(objects)
	return err
}

func k8sOptions(c *cli.Context) (k8s.Options, error) {
	storage := storageConfig(c)
	o := k8s.Options{
		Manifests: c.Args().Slice(), Image: c.String("image"),
		Name: c.String("name"), Namespace: c.String("namespace"),
		Schedule: c.String("schedule"), TimeZone: c.String("time-zone"),
		Secret: c.String("secret"), ServiceAccount: c.String("service-account"),
		Shards: c.Int("shards"), Ranks: c.Int("ranks"), CPU: c.String("cpu"),
		Date: c.String("date"), Pushgateway: c.String("pushgateway"),
		Endpoint: storage.Endpoint, Region: storage.Region, PathStyle: storage.PathStyle,
		Note: func(note string) { fmt.Fprintln(c.App.ErrWriter, "note:", note) },
	}
	switch {
	case c.NArg() == 0:
		return o, usageError(c, errors.New("k8s needs MANIFEST"), true)
	case o.Shards < 1:
		return o, fault.Usage.Errorf("--shards must be 1 or more")
	case c.IsSet("ranks") && o.Ranks < 1:
		return o, fault.Usage.Errorf("--ranks must be 1 or more")
	case c.IsSet("schedule") && o.Schedule == "":
		// An unset shell variable must not turn a nightly job into one that runs at once.
		return o, fault.Usage.Errorf("--schedule is empty; leave it out for a Job that runs once")
	}
	var memory manifest.Bytes
	if err := memory.UnmarshalText([]byte(c.String("memory"))); err != nil && c.IsSet("memory") {
		return o, fault.Usage.Errorf("--memory: %w", err)
	}
	var deadline manifest.Duration
	if err := deadline.UnmarshalText([]byte(c.String("deadline"))); err != nil && c.IsSet("deadline") {
		return o, fault.Usage.Errorf("--deadline: %w", err)
	}
	vars, err := manifestVars(c)
	o.Memory, o.Deadline, o.Set = int64(memory), time.Duration(deadline), vars.Set
	return o, err
}
