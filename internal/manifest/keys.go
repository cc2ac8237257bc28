package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/url"
	"path"
	"strings"

	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/text"
)

var (
	topKeys = []string{
		"problem", "inputs", "output", "version", "name", "objective", "epsilon", "algorithm", "slack", "duplicates",
		"time_limit", "memory_limit", "threads", "storage", "for_each", "keep", "warm_start", "round", "seed", "max_open", "model", "$schema",
	}
	storageKeys = []string{"endpoint", "region", "path_style", "anonymous", "requester_pays", "encryption", "kms_key"}
	modelKeys   = []string{"negated", "constant"}

	objectives = []string{kind.Feasibility, kind.Minimize, kind.Maximize, kind.Congestion}

	// The first of each is its default.
	algorithms = []string{"auto", "parallel", "sequential"}
	slacks     = []string{"auto", "none", "packing", "covering"}
	duplicates = []string{"error", "sum", "min", "max"}
)

// The greatest values of the counts.
const (
	MaxThreads = 4096
	maxKeep    = 1_000_000
	maxSeed    = 1<<53 - 1 // what JSON holds exactly
)

// ParseAlgorithm checks the name of an algorithm.
func ParseAlgorithm(s string) (string, error) { return choose(s, algorithms) }

// job reads the manifest for the current case of for_each.
func (r *reader) job(root *node) (*Manifest, error) {
	k, err := r.problem(root)
	if err != nil {
		return nil, err
	}
	m := &Manifest{
		Version: Version, Problem: k.Name, Epsilon: DefaultEpsilon,
		Algorithm: algorithms[0], Slack: slacks[0], Duplicates: duplicates[0], Source: r.uri,
	}
	if k.Chooses() && !k.MustChoose {
		m.Objective = k.Objectives[0].Name
	}
	if m.Name, err = r.name(root.get("name")); err != nil {
		return nil, err
	}
	for _, e := range root.entries {
		if e.value.kind == nullNode { // as programs write a setting that they leave alone
			continue
		}
		if err := r.setting(m, k, e.key, e.value); err != nil {
			return nil, err
		}
	}
	if k.MustChoose && m.Objective == "" {
		return nil, errorAt(root.get("problem").line, "%s needs the key \"objective\"; give %s", k.Name, text.List(objectiveNames(k), "or"))
	}
	m.Inputs, err = r.inputs(root.get("inputs"), k, m.Objective)
	return m, err
}

func (r *reader) problem(root *node) (*kind.Kind, error) {
	names := problemNames()
	n := root.get("problem")
	if n == nil {
		return nil, errorAt(0, "the key \"problem\" is missing; give one of %s", strings.Join(names, ", "))
	}
	name, err := r.choice("problem", n, names)
	return kind.Named(name), err
}

// name adds the values of for_each that the name does not use, so that every job has its own.
func (r *reader) name(n *node) (name string, err error) {
	r.used = map[string]bool{}
	if n != nil && n.kind != nullNode {
		if name, err = r.text("name", n); err != nil {
			return "", err
		}
	}
	file := store.Base(r.uri)
	name = cmp.Or(name, strings.TrimSuffix(file, path.Ext(file)), file)
	for _, a := range r.each {
		if !r.used[a.name] {
			name += "-" + a.value
		}
	}
	r.expanded += len(name)
	return name, nil
}

func (r *reader) setting(m *Manifest, k *kind.Kind, key string, n *node) (err error) {
	var count int64
	switch key {
	case "output":
		m.Output, err = r.path(key, n)
	case "objective":
		err = r.objective(m, k, n)
	case "epsilon":
		m.Epsilon, err = parsed(r, key, n, ParseEpsilon)
	case "algorithm":
		m.Algorithm, err = r.choice(key, n, algorithms)
	case "slack":
		m.Slack, err = r.choice(key, n, slacks)
	case "duplicates":
		m.Duplicates, err = r.choice(key, n, duplicates)
	case "time_limit":
		err = r.unmarshal(key, n, &m.TimeLimit)
	case "memory_limit":
		err = r.unmarshal(key, n, &m.MemoryLimit)
	case "threads":
		count, err = r.whole(key, n, 1, MaxThreads)
		m.Threads = int(count)
	case "keep":
		count, err = r.whole(key, n, 1, maxKeep)
		m.Keep = int(count)
	case "seed":
		count, err = r.whole(key, n, 0, maxSeed)
		m.Seed = uint64(count)
	case "max_open":
		if k.Form != kind.Siting {
			return errorAt(n.line, "max_open limits the number of facilities, and %s has none; remove the key", k.Name)
		}
		count, err = r.whole(key, n, 1, math.MaxInt32)
		m.MaxOpen = int(count)
	case "model":
		m.Model, err = r.model(n)
	case "warm_start":
		m.WarmStart, err = parsed(r, key, n, r.warmStart)
	case "round":
		if m.Round, err = r.boolean(key, n); m.Round && k.NoRounding != "" {
			err = errorAt(n.line, "round is not available for %s: %s; remove the key", k.Name, k.NoRounding)
		}
	case "storage":
		m.Storage, err = r.storage(n)
	}
	return err
}

func (r *reader) objective(m *Manifest, k *kind.Kind, n *node) error {
	objective, err := r.choice("objective", n, objectives)
	switch {
	case err != nil:
		return err
	case k.Objective(objective).Name == objective:
		if k.Chooses() {
			m.Objective = objective
		}
		return nil
	case k.Chooses():
		return errorAt(n.line, "objective: for %s it is %s; for %s use `problem: mixed`", k.Name, text.List(objectiveNames(k), "or"), objective)
	}
	return errorAt(n.line, "objective: for %s it is always %s; remove the key, or use `problem: mixed`", k.Name, k.Objectives[0].Name)
}

func (r *reader) model(n *node) (model Model, err error) {
	err = n.checkKeys("model", modelKeys)
	if negated := n.get("negated"); negated != nil && err == nil {
		model.Negated, err = r.boolean("model.negated", negated)
	}
	if constant := n.get("constant"); constant != nil && err == nil {
		model.Constant, err = parsed(r, "model.constant", constant, func(s string) (float64, error) {
			if value, ok := parseNumber(s); ok && math.Abs(value) <= math.MaxFloat64 {
				return value, nil
			}
			return 0, fmt.Errorf("%q is not a finite number", s)
		})
	}
	return model, err
}

func (r *reader) warmStart(written string) (string, error) {
	switch strings.ToLower(written) {
	case Previous:
		return Previous, nil
	case "true", "false", "yes", "no":
		return "", errors.New("write `previous` or the output folder of an earlier job, or leave the key out")
	}
	return store.Resolve(r.uri, written)
}

func (r *reader) storage(n *node) (s Storage, err error) {
	if err := n.checkKeys("storage", storageKeys); err != nil {
		return s, err
	}
	for _, e := range n.entries {
		switch key := "storage." + e.key; {
		case e.value.kind == nullNode:
		case e.key == "endpoint":
			s.Endpoint, err = parsed(r, key, e.value, ParseEndpoint)
		case e.key == "region":
			s.Region, err = r.text(key, e.value)
		case e.key == "anonymous":
			s.Anonymous, err = r.boolean(key, e.value)
		case e.key == "requester_pays":
			s.RequesterPays, err = r.boolean(key, e.value)
		case e.key == "encryption":
			s.Encryption, err = r.choice(key, e.value, store.Encryptions)
		case e.key == "kms_key":
			s.KMSKey, err = r.text(key, e.value)
		default:
			s.PathStyle = new(bool)
			*s.PathStyle, err = r.boolean(key, e.value)
		}
		if err != nil {
			return s, err
		}
	}
	if err := store.Config(s).Check(); err != nil {
		return s, errorAt(n.line, "storage: %v", err)
	}
	return s, nil
}

// ParseEndpoint checks the URL of an S3 service, where "" means the default. Its errors leave the
// URL out, since a bad one may hold a password.
func ParseEndpoint(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	if strings.ContainsAny(s, "@?") {
		return "", errors.New("the URL may hold no credentials or query; use the AWS_* variables or a profile")
	}
	if u, err := url.Parse(s); err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return "", errors.New("write a URL with its scheme, like https://s3.example.com or http://localhost:9000")
	}
	return s, nil
}
