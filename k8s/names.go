package k8s

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

const (
	label       = `[a-z0-9]([a-z0-9-]*[a-z0-9])?`
	digestChars = 8
)

var (
	labelPattern     = regexp.MustCompile(`^` + label + `$`)
	subdomainPattern = regexp.MustCompile(`^` + label + `(\.` + label + `)*$`)
	notInLabel       = regexp.MustCompile(`[^a-z0-9]+`)
)

// longestName leaves room for what Kubernetes appends on the way to a pod's host name of 63 characters:
// 11 for a scheduled run, and a shard's or a worker's index.
func (o Options) longestName() int {
	longest := 63
	if o.Schedule != "" {
		longest -= 11
	}
	if o.Shards > 1 {
		longest -= len("-" + strconv.Itoa(o.Shards-1))
	}
	if o.Ranks > 0 {
		longest -= len("-worker-" + strconv.Itoa(o.Ranks-1))
	}
	return longest
}

// nameFrom makes the objects' name. An MPIJob's is also a Service's, which cannot begin with a digit.
func (o Options) nameFrom(text string) string {
	name := validName(text, o.longestName())
	if o.Ranks > 0 && unicode.IsDigit(rune(name[0])) {
		return validName("batchlp-"+text, o.longestName())
	}
	return name
}

func (o Options) checkNames() error {
	for _, n := range []struct {
		flag, name string
		pattern    *regexp.Regexp
		longest    int
	}{
		{"--name", o.Name, labelPattern, o.longestName()},
		{"--namespace", o.Namespace, labelPattern, 63},
		{"--secret", o.Secret, subdomainPattern, 253},
		{"--service-account", o.ServiceAccount, subdomainPattern, 253},
	} {
		if n.name != "" && (len(n.name) > n.longest || !n.pattern.MatchString(n.name)) {
			return fault.Usage.Errorf("%s %q is not a valid name; use at most %d lower-case letters, digits and inner hyphens, like %s",
				n.flag, n.name, n.longest, validName(n.name, n.longest))
		}
	}
	if o.Ranks > 0 && o.Name != "" && unicode.IsDigit(rune(o.Name[0])) {
		return fault.Usage.Errorf("--name %q must begin with a letter for an MPIJob, like %s", o.Name, o.nameFrom(o.Name))
	}
	return nil
}

// suggestedName is the name of a lone job or else of the first argument, which is ref.
func suggestedName(ref string, sources []source) string {
	const generic = "manifest"
	if only := sources[0]; len(sources) == 1 && len(only.jobs) == 1 {
		// A name that the file does not spell out may hold a date, and the object's name must not change.
		if name := only.jobs[0].Name; name != generic && bytes.Contains(only.data, []byte(name)) {
			return name
		}
	}
	uri, _ := store.Abs(ref) // reading the sources has checked it
	for ; store.Dir(uri) != uri; uri = store.Dir(uri) {
		base := store.Base(uri)
		if stem := strings.TrimSuffix(base, path.Ext(base)); stem != generic {
			return stem
		}
	}
	return store.Base(uri)
}

// validName turns any text into a DNS label. Where that loses letters, a digest keeps different texts apart.
func validName(text string, longest int) string {
	name := strings.Trim(notInLabel.ReplaceAllString(strings.ToLower(text), "-"), "-")
	ascii := !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
	if name != "" && len(name) <= longest && ascii {
		return name
	}
	if name == "" {
		name = "batchlp"
	}
	name = name[:min(len(name), longest-1-digestChars)]
	return strings.TrimRight(name, "-") + "-" + digest([]byte(text))
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])[:digestChars]
}
