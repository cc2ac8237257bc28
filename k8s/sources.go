package k8s

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
)

const (
	manifestFolder = "/etc/batchlp"
	// mostConfigBytes is under the 256 KiB of annotations in which `kubectl apply` keeps a copy as JSON.
	mostConfigBytes = 250 << 10
)

// A source is a local manifest with its content and jobs, or a location on S3 with neither.
type source struct {
	uri  string
	data []byte
	jobs []*manifest.Manifest
}

func (o Options) readSources(ctx context.Context) ([]source, error) {
	var sources []source
	disk := store.New(store.Config{})
	for _, ref := range o.Manifests {
		uri, err := store.Abs(ref)
		if err != nil {
			return nil, err
		}
		if store.IsS3(uri) {
			sources = append(sources, source{uri: uri})
			continue
		}
		files, err := manifest.Find(ctx, disk, uri)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			if slices.ContainsFunc(sources, func(s source) bool { return s.uri == file }) {
				continue
			}
			s, err := o.readLocal(ctx, disk, file)
			if err != nil {
				return nil, err
			}
			sources = append(sources, s)
		}
	}
	return sources, nil
}

// readLocal reads a manifest as the pod will, which is without this process's environment.
func (o Options) readLocal(ctx context.Context, disk store.Store, uri string) (source, error) {
	data, err := manifest.Read(ctx, disk, uri)
	if err != nil {
		return source{}, err
	}
	var onlyHere string
	vars := manifest.Vars{Set: o.Set, Env: func(name string) (string, bool) {
		if _, ok := os.LookupEnv(name); ok {
			onlyHere = name
		}
		return "", false
	}}
	vars.Now, _ = manifest.ParseDate(o.Date) // check has accepted it
	jobs, err := manifest.Parse(data, uri, vars)
	if err != nil && onlyHere != "" {
		err = fmt.Errorf("%w\nA pod does not have this shell's variables; pass this one on with --set %s=\"$%[2]s\"", err, onlyHere)
	}
	if err != nil {
		return source{}, err
	}
	for _, job := range jobs {
		if err := o.checkReach(job); err != nil {
			return source{}, fmt.Errorf("%s: %w", uri, err)
		}
	}
	return source{uri, data, jobs}, nil
}

// checkReach refuses a job that reads or writes where a pod cannot.
func (o Options) checkReach(job *manifest.Manifest) error {
	unreachable := func(key, uri string) error {
		return fault.Usage.Errorf("%s is the local path %s, which a pod cannot reach; write an s3:// location there, "+
			"or upload the manifest with its data and give the manifest's s3:// location", key, uri)
	}
	for _, table := range slices.Sorted(maps.Keys(job.Inputs)) {
		for _, uri := range job.Inputs[table].Path {
			if !store.IsS3(uri) {
				return unreachable("inputs."+table, uri)
			}
		}
	}
	switch {
	case job.Output == "":
		return fault.Usage.Errorf("there is no output; add one like `output: s3://bucket/results/`")
	case !store.IsS3(job.Output):
		return fault.Usage.Errorf("output is the local path %s, which would vanish with the pod; write one like s3://bucket/results/", job.Output)
	case job.WarmStart != "" && job.WarmStart != manifest.Previous && !store.IsS3(job.WarmStart):
		return unreachable("warm_start", job.WarmStart)
	case o.Endpoint == "":
		if err := checkURL("storage.endpoint", job.Storage.Endpoint); err != nil {
			return fmt.Errorf("%w, there or with --endpoint", err)
		}
	}
	return nil
}

// mount decides where the pod finds each source, and puts the local ones in a ConfigMap.
func (p *plan) mount(sources []source) error {
	config := &configMap{Immutable: true, Data: map[string]string{}, BinaryData: map[string]string{}}
	for i, s := range sources {
		if store.IsS3(s.uri) {
			p.paths = append(p.paths, s.uri)
			continue
		}
		item := keyToPath{Key: strconv.Itoa(i+1) + "-" + validName(store.Base(s.uri), 63), Path: p.pathFor(s.uri)}
		if utf8.Valid(s.data) && !strings.ContainsRune(string(s.data), 0) {
			config.Data[item.Key] = string(s.data)
		} else {
			config.BinaryData[item.Key] = base64.StdEncoding.EncodeToString(s.data)
		}
		p.items, p.paths = append(p.items, item), append(p.paths, path.Join(manifestFolder, item.Path))
	}
	if p.items == nil {
		return nil
	}
	content, err := json.Marshal([]map[string]string{config.Data, config.BinaryData})
	if err != nil {
		return err
	}
	if len(content) > mostConfigBytes {
		return fault.Usage.Errorf("the manifests take %d KiB, and a ConfigMap can be applied with %d; upload them and give their s3:// prefix",
			len(content)>>10, mostConfigBytes>>10)
	}
	// With the content in the name, a Job under way keeps its manifests when new ones are applied.
	config.Header = p.header("v1", "ConfigMap", p.Name+"-"+digest(content))
	p.config = config
	return nil
}

// pathFor keeps a manifest's file name, which is its job's default name, and the name of its folder.
// Metrics are grouped by this path, so it must not shift when other manifests come and go.
func (p *plan) pathFor(uri string) string {
	folder, base := validName(path.Base(path.Dir(uri)), 63), store.Base(uri)
	mounted := path.Join(folder, base)
	for n := 2; slices.ContainsFunc(p.items, func(item keyToPath) bool { return item.Path == mounted }); n++ {
		mounted = path.Join(folder+"."+strconv.Itoa(n), base)
	}
	return mounted
}
