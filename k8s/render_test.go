package k8s_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	batchv1 "k8s.io/api/batch/v1"
	"pgregory.net/rapid"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/k8s"
)

const (
	image    = "batchlp:dev"
	covering = "version: 1\nproblem: covering\n"
	edges    = "inputs: {edges: s3://plans/edges/}\n"
	output   = "output: s3://plans/out/\n"
	onS3     = covering + edges + output
)

var remote = []string{"s3://plans/crew.yaml"}

func TestMain(m *testing.M) { testenv.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func write(t *testing.T, path, content string) string {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

func local(t *testing.T, name, content string) []string {
	return []string{write(t, filepath.Join(t.TempDir(), name), content)}
}

func render(t *testing.T, o k8s.Options) *cluster {
	t.Helper()
	o.Image = image
	stream, err := k8s.Render(t.Context(), o)
	must(t, err)
	c, err := admit(stream)
	must(t, err)
	return c
}

func TestEveryOptionArrives(t *testing.T) {
	c := render(t, k8s.Options{
		Manifests: []string{"s3a://plans/jobs/"}, Name: "nightly", Namespace: "planning", Shards: 3,
		Schedule: " 30 2 * *  mon-fri\n", TimeZone: "Europe/Paris", Secret: "s3.keys", ServiceAccount: "planner",
		CPU: "1500m", Memory: 3 << 29, Deadline: 2 * time.Hour, Set: map[string]string{"B": "2", "A": "x=y,z"},
		Endpoint: "http://minio:9000", Region: "eu-west-3", PathStyle: new(false), Pushgateway: "http://push:9091",
	})
	cron, size := c.cronJobs[0], c.container().Resources
	equal(t, "fields",
		[]string{cron.Name, cron.Namespace, cron.Spec.Schedule, *cron.Spec.TimeZone, c.container().Env[0].Value,
			c.container().EnvFrom[0].SecretRef.Name, c.pod().ServiceAccountName, size.Limits.Cpu().String(), size.Limits.Memory().String()},
		[]string{"nightly", "planning", "30 2 * * mon-fri", "Europe/Paris", "Europe/Paris", "s3.keys", "planner", "1500m", "1536Mi"})
	spec := c.jobSpec()
	equal(t, "counts", []int64{int64(*spec.Completions), int64(*spec.Parallelism), *spec.ActiveDeadlineSeconds}, []int64{3, 3, 7200})
	equal(t, "args", c.args(), []string{"run", "s3://plans/jobs/", "--shard=auto/3", "--set=A=x=y,z", "--set=B=2",
		"--endpoint=http://minio:9000", "--region=eu-west-3", "--path-style=false", "--pushgateway=http://push:9091",
		"--termination-log=/dev/termination-log"})
}

func TestOnlyWhatCanSucceedIsRetried(t *testing.T) {
	for shards, giveUp := range map[int]batchv1.PodFailurePolicyAction{1: "FailJob", 2: "FailIndex"} {
		c := render(t, k8s.Options{Manifests: remote, Shards: shards})
		for _, exit := range []int32{1, 2, 10, 11, 64, 65, 66, 75, 77, 130, 137, 143} {
			want := giveUp
			if exit == 75 || exit > 128 {
				want = batchv1.PodFailurePolicyActionCount
			}
			equal(t, fmt.Sprint("exit ", exit), c.actionFor(exit, false), want)
			equal(t, fmt.Sprint("evicted with exit ", exit), c.actionFor(exit, true), batchv1.PodFailurePolicyActionIgnore)
		}
	}
}

func TestLocalManifestsReachThePodUnchanged(t *testing.T) {
	utf16 := "\xff\xfe" + strings.Join(strings.Split(onS3, ""), "\x00") + "\x00"
	contents := []string{onS3, "---\n" + onS3 + "# $(A) \u2028 ", "\ufeff" + strings.ReplaceAll(onS3, "\n", "\r\n"), utf16}
	var o k8s.Options
	for _, content := range contents {
		o.Manifests = append(o.Manifests, local(t, "équipe $(A): 1.yaml", content)...)
	}
	o.Manifests = append(o.Manifests, o.Manifests[0], remote[0])
	c := render(t, o)
	files, err := c.mountedFiles(c.pod(), c.container())
	must(t, err)
	paths := c.args()[1:]
	for i, content := range contents {
		equal(t, "content", files[paths[i]], content)
		equal(t, "file name", filepath.Base(paths[i]), "équipe $(A): 1.yaml")
	}
	equal(t, "the manifest after the repeated one", paths[len(contents)], remote[0])
}

func TestAFolderGivesItsManifestsAndItsName(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "regions")
	write(t, filepath.Join(folder, "north.yaml"), covering+edges+"output: s3://plans/north/")
	write(t, filepath.Join(folder, "south.yaml"), onS3)
	c := render(t, k8s.Options{Manifests: []string{folder}, Shards: 2})
	equal(t, "name", c.jobs[0].Name, "regions")
	equal(t, "paths", c.args()[1:3], []string{"/etc/batchlp/regions/north.yaml", "/etc/batchlp/regions/south.yaml"})
}

func TestNewContentGetsANewConfigMap(t *testing.T) {
	nameFor := func(content string) string {
		return render(t, k8s.Options{Manifests: local(t, "crew.yaml", content)}).pod().Volumes[1].ConfigMap.Name
	}
	if first, again, changed := nameFor(onS3), nameFor(onS3), nameFor(onS3+"epsilon: 0.1"); first != again || first == changed {
		t.Errorf("names are %s, %s again and %s after a change", first, again, changed)
	}
}

func TestSizeFollowsTheManifests(t *testing.T) {
	const modest = "threads: 1\nmemory_limit: 256MiB\ntime_limit: 1m\n"
	for want, manifests := range map[string][]string{
		"2 4Gi 24h0m0s":    local(t, "a.yaml", onS3),
		"1 384Mi 1h5m0s":   local(t, "a.yaml", onS3+modest),
		"8 18Gi 51h0m0s":   local(t, "a.yaml", onS3+"threads: 8\nmemory_limit: 16GiB\ntime_limit: 10h\n"),
		"3 1152Mi 1h15m0s": slices.Concat(local(t, "a.yaml", onS3+modest), local(t, "b.yaml", onS3+"threads: 3\nmemory_limit: 1GiB\ntime_limit: 2m\n")),
		"2 9Gi 24h0m0s":    slices.Concat(local(t, "a.yaml", onS3+"threads: 1\nmemory_limit: 8GiB\n"), remote),
	} {
		c := render(t, k8s.Options{Manifests: manifests})
		limits, deadline := c.container().Resources.Limits, time.Duration(*c.jobSpec().ActiveDeadlineSeconds)*time.Second
		equal(t, "size", fmt.Sprint(limits.Cpu(), limits.Memory(), deadline), want)
	}
}

func TestNames(t *testing.T) {
	nameOf := func(manifests ...string) string { return render(t, k8s.Options{Manifests: manifests}).jobs[0].Name }
	equal(t, "from name", nameOf(local(t, "a.yaml", onS3+"name: Crew_Plan.v2")...), "crew-plan-v2")
	equal(t, "not from a date", nameOf(local(t, "crew.yaml", onS3+"name: x-${date}")...), "crew")
	equal(t, "from the folder", nameOf(local(t, "depots/manifest.yaml", onS3)...), "depots")
	equal(t, "from the prefix", nameOf("s3://plans/jobs/"), "jobs")
	equal(t, "from the bucket", nameOf("s3://plans/manifest.yaml"), "plans")
	long := "s3://plans/" + strings.Repeat("a", 70)
	for _, pair := range [][2]string{{long + "1", long + "2"}, {"s3://plans/東京.yaml", "s3://plans/大阪.yaml"}} {
		if name := nameOf(pair[0]); name == nameOf(pair[1]) {
			t.Errorf("%q share the name %s", pair, name)
		}
	}
}

func TestAnyTextStaysText(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"$", "$(AWS_SECRET_ACCESS_KEY)", "\n", "\n---\n", "\r", "\t", " ", ": ", " #", "'", `"`, `\`,
		"\u0085", "\u2028", "\ufeff", "\x7f", "\x1b", "é", "no", "1e3", "null", "<<", "&a", "!!", strings.Repeat("long ", 20)})
	text := rapid.Map(rapid.SliceOf(pieces), func(p []string) string { return strings.Join(p, "") })
	for seed := range 200 {
		value, uri := text.Example(seed), "s3://plans/"+text.Example(1000+seed)
		c := render(t, k8s.Options{Manifests: []string{uri}, Set: map[string]string{"A": value}, Schedule: "@daily", Shards: 1 + seed*seed})
		if args := c.args(); args[1] != uri || !slices.Contains(args, "--set=A="+value) {
			t.Fatalf("%q and %q became %q", uri, value, args)
		}
	}
	for _, name := range []string{"no", "on", "y", "null", "123", "1e3", "0x1f", "0o7", "2027-03-01"} {
		equal(t, "name", render(t, k8s.Options{Manifests: remote, Name: name}).jobs[0].Name, name)
	}
}

func TestRefusalsNameTheFix(t *testing.T) {
	t.Setenv("BUCKET", "plans")
	file := func(content string) []string { return local(t, "crew.yaml", content) }
	for want, o := range map[string]k8s.Options{
		"inputs.edges is the local path":     {Manifests: file(covering + output + "inputs: {edges: [s3://plans/a, b.parquet]}")},
		"would vanish with the pod":          {Manifests: file(covering + edges + "output: out")},
		"there is no output":                 {Manifests: file(covering + edges)},
		"warm_start is the local path":       {Manifests: file(onS3 + "warm_start: old")},
		"or with --endpoint":                 {Manifests: file(onS3 + "storage: {endpoint: 'http://localhost:9000'}")},
		`--set BUCKET="$BUCKET"`:             {Manifests: file(covering + edges + "output: s3://${BUCKET}/out")},
		"give their s3:// prefix":            {Manifests: file(onS3 + strings.Repeat("# padding\n", 30_000))},
		"would leave pods idle":              {Manifests: file(onS3), Shards: 2},
		"has memory_limit 2.0 GiB":           {Manifests: file(onS3 + "memory_limit: 2GiB"), Memory: 1 << 30},
		"--endpoint is [::1]:9000":           {Endpoint: "http://[::1]:9000"},
		"--pushgateway holds a password":     {Pushgateway: "http://user:hunter2@push:9091"},
		"--pushgateway is not a URL":         {Pushgateway: "push:9091"},
		"give it with --time-zone":           {Schedule: "CRON_TZ=UTC 0 2 * * *"},
		"expected exactly 5 fields":          {Schedule: "0 0 2 * * *"},
		"0 is Sunday":                        {Schedule: "0 2 * * 7"},
		"never comes round":                  {Schedule: "0 2 30 2 *"},
		"the same ${date}":                   {Schedule: "@daily", Date: "2027-03-01"},
		`"Local" is not in the tz database`:  {TimeZone: "Local"},
		`"Paris" is not in the tz database`:  {TimeZone: "Paris"},
		"like crew-plan":                     {Name: "Crew_Plan"},
		"at most 52":                         {Name: strings.Repeat("a", 53), Schedule: "@daily"},
		"at most 60":                         {Name: strings.Repeat("a", 61), Shards: 11},
		`--namespace "a.b"`:                  {Namespace: "a.b"},
		`--secret "A"`:                       {Secret: "A"},
		`--cpu "0.0"`:                        {CPU: "0.0"},
		`--cpu "two"`:                        {CPU: "two"},
		"--shards 100001":                    {Shards: 100_001},
		"--ranks -1":                         {Ranks: -1},
		"choose one":                         {Ranks: 2, Shards: 2},
		"cannot have a schedule":             {Ranks: 2, Schedule: "@daily"},
		"at most 53":                         {Ranks: 11, Name: strings.Repeat("a", 54)},
		"like batchlp-2027":                  {Ranks: 2, Name: "2027"},
		"is not UTF-8":                       {Set: map[string]string{"A": "\xff"}},
		`--image "https://example.com/a" is`: {Image: "https://example.com/a"},
	} {
		if o.Manifests == nil {
			o.Manifests = remote
		}
		if o.Image == "" {
			o.Image = image
		}
		_, err := k8s.Render(t.Context(), o)
		if err == nil || fault.KindOf(err) != fault.Usage || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want a usage error with %q", err, want)
		}
	}
}

func TestTheFixesWork(t *testing.T) {
	content := covering + edges + "output: s3://${BUCKET}/out\nwarm_start: previous\nstorage: {endpoint: 'http://127.0.0.1:9000'}"
	render(t, k8s.Options{Manifests: local(t, "crew.yaml", content), Set: map[string]string{"BUCKET": "plans"}, Endpoint: "http://minio:9000"})
	render(t, k8s.Options{Manifests: remote, Schedule: "0 2 29 2 *", Name: strings.Repeat("a", 52), TimeZone: "America/Port-au-Prince"})
}

func TestTheBinaryLeavesOutTheBigModules(t *testing.T) {
	packages, err := exec.Command("go", "list", "-deps", "../cmd/batchlp").Output()
	must(t, err)
	for line := range strings.Lines(string(packages)) {
		if strings.Contains(line, "k8s.io/") || strings.Contains(line, "go-containerregistry") || strings.Contains(line, "purego") {
			t.Errorf("batchlp links %s", line)
		}
	}
}

func TestAManifestKeepsItsPathWhenOthersAreAdded(t *testing.T) {
	root := t.TempDir()
	in := func(folder string) string {
		return write(t, filepath.Join(root, folder, "manifest.yaml"), covering+edges+"output: s3://plans/"+folder+"\n")
	}
	alone := render(t, k8s.Options{Manifests: []string{in("crew")}}).args()[1]
	together := render(t, k8s.Options{Manifests: []string{in("adverts"), in("crew"), in("old/crew")}}).args()[1:4]
	equal(t, "paths", together, []string{"/etc/batchlp/adverts/manifest.yaml", alone, "/etc/batchlp/crew.2/manifest.yaml"})
}
