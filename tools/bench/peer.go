package main

import (
	"bufio"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// peer is another solver, run as a program on an MPS file.
type peer struct {
	title, program string
	// methods are in the order most likely to find the fastest early.
	methods, exactMethods []string
	args                  func(m lpFile, method string, limit float64) ([]string, error)
	// loaded matches the line that the program prints once it has read the file, and result its last.
	loaded, result *regexp.Regexp
	parse          func(log string, watched float64) attempt
}

func (p peer) methodsFor(epsilon float64) []string {
	if epsilon == 0 {
		return p.exactMethods
	}
	return p.methods
}

// lpFile is a job exported for the peers, and the accuracy wanted of them.
type lpFile struct {
	path    string
	epsilon float64
}

// readingAllowance is far more than a peer needs to read the file.
func (m lpFile) readingAllowance() time.Duration {
	const perByte = 200 * time.Nanosecond
	allowance := 10 * time.Second
	if info, err := os.Stat(m.path); err == nil {
		allowance += time.Duration(info.Size()) * perByte
	}
	return allowance
}

// attempt is one run of a peer's method.
type attempt struct {
	method string
	// finished is false if the method ran out of time or broke down.
	finished, infeasible bool
	objective, seconds   float64
	peak                 int64
}

var peers = map[string]peer{
	"highs": {
		title: "HiGHS", methods: []string{"pdlp", "hipdlp", "ipx", "simplex"}, exactMethods: []string{"ipx", "simplex"},
		args: highsArgs, parse: parseHighs,
		loaded: regexp.MustCompile(`^LP .*has \d+ row`), result: highsTime,
	},
	"clp": {
		title: "Clp", methods: []string{"dual", "primal", "barrier"}, exactMethods: []string{"dual", "primal"},
		args: clpArgs, parse: parseClp,
		loaded: regexp.MustCompile(`^Model was imported`), result: clpResult,
	},
}

func (b *bench) findPeers() ([]peer, error) {
	var found []peer
	for _, name := range b.peerNames {
		p, ok := peers[name]
		if !ok {
			return nil, fmt.Errorf("%q is not a peer; choose from highs and clp", name)
		}
		var err error
		if p.program, err = exec.LookPath(name); err != nil {
			b.logf("%s is not on PATH, so it is left out", name)
			continue
		}
		found = append(found, p)
	}
	return found, nil
}

// highsArgs sets no time_limit, because HiGHS would apply it to reading the file as well.
func highsArgs(m lpFile, method string, _ float64) ([]string, error) {
	options := fmt.Sprintf("solver=%s\nlog_file=%s\n", method, os.DevNull)
	if m.epsilon > 0 {
		options += fmt.Sprintf("kkt_tolerance=%g\nrun_crossover=off\n", m.epsilon)
	}
	if strings.HasSuffix(method, "pdlp") {
		options += "presolve=off\n"
	}
	path := filepath.Join(filepath.Dir(m.path), "highs.options")
	return []string{"--options_file", path, m.path}, os.WriteFile(path, []byte(options), 0o666)
}

var (
	highsStatus    = regexp.MustCompile(`(?m)^Model status\s*: (.*)$`)
	highsObjective = regexp.MustCompile(`(?m)^Objective value\s*:\s*(\S+)`)
	highsTime      = regexp.MustCompile(`(?m)^HiGHS run time\s*:\s*(\S+)`)
	clpResult      = regexp.MustCompile(`(?m)^(\w+) objective (\S+) - \d+ iterations time ([\d.]+)`)
)

// parseHighs refines HiGHS's own time, which has two decimals, by the time watched between its log lines.
func parseHighs(log string, watched float64) attempt {
	const halfDigit = 0.005
	status, printed := group(highsStatus, log, 1), figure(group(highsTime, log, 1))
	a := attempt{infeasible: strings.Contains(strings.ToLower(status), "infeasible"), objective: figure(group(highsObjective, log, 1))}
	// HiGHS says Unknown for an answer that misses its own tolerances. Only the objective is judged here.
	a.finished = !math.IsNaN(printed) && (a.infeasible || status == "Optimal" || status == "Unknown")
	a.seconds = min(max(watched, printed-halfDigit), printed+halfDigit)
	return a
}

func clpArgs(m lpFile, method string, limit float64) ([]string, error) {
	args := []string{m.path, "-seconds", fmt.Sprint(limit)}
	if method == "barrier" {
		return append(args, "-crossover", "off", "-barrier"), nil
	}
	return append(args, "-"+method+"simplex"), nil
}

func parseClp(log string, _ float64) attempt {
	status := group(clpResult, log, 1)
	a := attempt{infeasible: status == "PrimalInfeasible", objective: figure(group(clpResult, log, 2)), seconds: figure(group(clpResult, log, 3))}
	a.finished = a.infeasible || status == "Optimal"
	return a
}

func group(pattern *regexp.Regexp, text string, k int) string {
	if match := pattern.FindStringSubmatch(text); match != nil {
		return match[k]
	}
	return ""
}

func figure(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// try runs one method for at most limit seconds, not counting the reading of the file.
func (p peer) try(ctx context.Context, m lpFile, method string, limit float64) (attempt, error) {
	args, err := p.args(m, method, limit)
	if err != nil {
		return attempt{}, err
	}
	running, kill := context.WithCancel(ctx)
	defer kill()
	cmd := exec.CommandContext(running, p.program, args...)
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return attempt{}, err
	}
	if err := cmd.Start(); err != nil {
		return attempt{}, err
	}
	// The clock starts once the file is read. Clp may hold back the line that says so, hence the first deadline.
	overrun := time.Duration((1.02*limit + 0.05) * float64(time.Second))
	watchdog := time.AfterFunc(m.readingAllowance()+overrun, kill)
	defer watchdog.Stop()
	var log strings.Builder
	var began time.Time
	watched := 0.0
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if began.IsZero() && p.loaded.Match(lines.Bytes()) {
			began = time.Now()
			watchdog.Reset(overrun)
		} else if p.result.Match(lines.Bytes()) {
			watched = time.Since(began).Seconds()
		}
		log.WriteString(lines.Text() + "\n")
	}
	_ = cmd.Wait() // The log says how it ended.
	if began.IsZero() && running.Err() == nil {
		return attempt{}, fmt.Errorf("%s did not read the exported model:\n%s", p.title, &log)
	}
	a := p.parse(log.String(), watched)
	a.objective = math.Abs(a.objective) // A maximum was exported negated, and no job's objective is negative.
	a.method, a.peak = method, peakBytes(cmd.ProcessState)
	return a, ctx.Err()
}
