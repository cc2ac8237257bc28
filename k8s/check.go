package k8s

import (
	"cmp"
	"maps"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // zones must be known in the image too, which has no zone files
	"unicode/utf8"

	"github.com/robfig/cron/v3"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/manifest"
)

// mostShards is the most pods that Kubernetes runs for an Indexed Job.
const mostShards = 100_000

var (
	imagePattern = regexp.MustCompile(`^[A-Za-z0-9\[][A-Za-z0-9_.:/@\[\]-]*[A-Za-z0-9_]$|^[a-z0-9]$`)
	zonePattern  = regexp.MustCompile(`^[A-Z][A-Za-z0-9_+-]*(/[A-Z][A-Za-z0-9_+-]*)*$`)
)

// check refuses what the API server or the pod would refuse later.
func (o Options) check() error {
	switch {
	case len(o.Manifests) == 0:
		return fault.Usage.Errorf("there is no manifest to run")
	case !imagePattern.MatchString(o.Image) || strings.Contains(o.Image, "://"):
		return fault.Usage.Errorf("--image %q is not an image's name; write it like registry.example.com/batchlp:1.0", o.Image)
	case o.Shards < 0 || o.Shards > mostShards:
		return fault.Usage.Errorf("--shards %d is not from 1 to %d", o.Shards, mostShards)
	case o.Ranks < 0 || o.Ranks > mostShards:
		return fault.Usage.Errorf("--ranks %d is not from 1 to %d", o.Ranks, mostShards)
	case o.Ranks > 0 && o.Shards > 1:
		return fault.Usage.Errorf("--ranks has all pods solve each job together, and --shards gives each pod jobs of its own; choose one")
	case o.Ranks > 0 && o.Schedule != "":
		return fault.Usage.Errorf("an MPIJob cannot have a schedule, as a CronJob makes only Jobs; leave --schedule out, and have your scheduler run `kubectl replace --force` on the output")
	case o.Memory < 0 || o.Deadline < 0:
		return fault.Usage.Errorf("--memory and --deadline cannot be negative")
	case o.Schedule != "" && o.Date != "":
		return fault.Usage.Errorf("--date (or BATCHLP_DATE) would give every scheduled run the same ${date}; leave it or --schedule out")
	}
	return cmp.Or(o.checkNames(), o.checkText(), checkSchedule(o.Schedule), checkZone(o.TimeZone),
		checkURL("--endpoint", o.Endpoint), checkURL("--pushgateway", o.Pushgateway))
}

// checkText refuses what cannot pass through JSON and exec unchanged.
func (o Options) checkText() error {
	words := append([]string{o.Endpoint, o.Region, o.Pushgateway}, o.Manifests...)
	for _, name := range slices.Sorted(maps.Keys(o.Set)) {
		words = append(words, name+"="+o.Set[name])
	}
	for _, word := range words {
		if !utf8.ValidString(word) || strings.ContainsRune(word, 0) {
			return fault.Usage.Errorf("%q is not UTF-8 text, which a pod's arguments must be", word)
		}
	}
	if _, err := manifest.ParseDate(o.Date); err != nil {
		return fault.Usage.Errorf("--date: %w", err)
	}
	return nil
}

// checkSchedule uses the parser that Kubernetes uses.
func checkSchedule(schedule string) error {
	if schedule == "" {
		return nil
	}
	if strings.Contains(schedule, "TZ") {
		return fault.Usage.Errorf("--schedule %q: Kubernetes takes no time zone there; give it with --time-zone", schedule)
	}
	parsed, err := cron.ParseStandard(strings.Join(strings.Fields(schedule), " "))
	if err != nil {
		return fault.Usage.Errorf(`--schedule %q: %w; write minute, hour, day, month and weekday (0 is Sunday) in quotes, like "30 2 * * *", or @daily`, schedule, err)
	}
	// The search covers five years, so from here it finds the 29th of February.
	if parsed.Next(time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)).IsZero() {
		return fault.Usage.Errorf("--schedule %q never comes round; check its day and month", schedule)
	}
	return nil
}

func checkZone(zone string) error {
	if zone == "" {
		return nil
	}
	if _, err := time.LoadLocation(zone); err != nil || zone == "Local" || !zonePattern.MatchString(zone) {
		return fault.Usage.Errorf("--time-zone %q is not in the tz database; write it like Europe/Paris or Etc/UTC", zone)
	}
	return nil
}

// checkURL refuses an address that means something else inside a pod, or that holds a secret.
func checkURL(what, address string) error {
	if address == "" {
		return nil
	}
	u, err := url.Parse(address)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" {
		return fault.Usage.Errorf("%s is not a URL; write it like http://NAME.NAMESPACE.svc:PORT", what)
	}
	if u.User != nil {
		return fault.Usage.Errorf("%s holds a password, which anyone who can list pods would see; put the URL in the Secret as BATCHLP_PUSHGATEWAY, or S3's keys as AWS_*", what)
	}
	host := strings.ToLower(u.Hostname())
	ip, _ := netip.ParseAddr(host)
	if host == "localhost" || strings.HasSuffix(host, ".localhost") || ip.IsLoopback() || ip.IsUnspecified() {
		return fault.Usage.Errorf("%s is %s, which in a pod is the pod itself; give an address in the cluster, like http://NAME.NAMESPACE.svc:PORT", what, u.Host)
	}
	return nil
}
