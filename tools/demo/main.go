// Command demo generates a set cover of a million edges, then solves and verifies it with batchlp.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/localminio"
)

const edges = 1_000_000

func main() {
	batchlp := flag.String("batchlp", "batchlp", "the `program` to show")
	minio := flag.String("minio", "", "run from S3, on a server started from this MinIO `program`")
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: demo [-batchlp PROGRAM] [-minio PROGRAM] FOLDER")
		os.Exit(2)
	}
	if err := demo(*batchlp, *minio, flag.Arg(0)); err != nil {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func demo(batchlp, minio, folder string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	problem := gen.Covering(edges, 1)
	options := jobgen.Options{Name: "demo", IDs: jobgen.Strings, Comment: "Buy the cheapest columns that together cover every row."}
	if err := jobgen.Write(folder, problem, options); err != nil {
		return err
	}
	fmt.Printf("Wrote a set cover with %d rows, %d columns and %d edges to %s.\n", problem.A.Rows, problem.A.Cols(), edges, folder)
	if minio == "" {
		if err := solveAndVerify(ctx, batchlp, folder, nil); err != nil {
			return err
		}
		fmt.Printf("\nThe answer is %s, and its proof is %s.\n",
			filepath.Join(folder, "out", "latest", "primal.parquet"), filepath.Join(folder, "out", "certificate.json"))
		return nil
	}
	server, err := localminio.Start(ctx, localminio.Config{Program: minio, Bucket: "plans"})
	if err != nil {
		return err
	}
	defer fmt.Println("\nStopped MinIO and removed its data.")
	defer server.Stop()
	uri, err := server.Upload(ctx, folder, "demo")
	if err != nil {
		return err
	}
	fmt.Printf("Started MinIO at %s and uploaded the job to %s.\n", server.Endpoint, uri)
	return solveAndVerify(ctx, batchlp, uri, server.Environ())
}

func solveAndVerify(ctx context.Context, batchlp, job string, env []string) error {
	for _, args := range [][]string{{"run", job + "/" + jobgen.ManifestName, "--force"}, {"verify", job + "/out"}} {
		fmt.Printf("\n$ %s %s\n", batchlp, strings.Join(args, " "))
		cmd := exec.CommandContext(ctx, batchlp, args...)
		cmd.Env, cmd.Stdout, cmd.Stderr = env, os.Stdout, os.Stderr
		if err := cmd.Run(); err != nil {
			return fmt.Errorf("batchlp %s: %w", args[0], err)
		}
	}
	return nil
}
