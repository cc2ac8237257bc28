package mps

import (
	"regexp"
	"strings"
)

// hints is what comments say of the objective. Writers put it there because plain MPS has no place for it.
type hints struct {
	// maximizeLine is the line that says to maximise, or 0.
	maximizeLine  int
	objectiveName string
	// heading is the previous comment, if its value is still to come.
	heading string
}

// These match a whole comment, so that a remark such as "original sense: max", which goes with costs
// that are already negated, does not count.
var (
	senseComment = regexp.MustCompile(`(?i)^(?:obj(?:ective)?[ _]?)?(?:sense|direction)\s*[:=]?\s*(?:(max|min)(?:imi[sz]e|imi[sz]ation|imum)?)?$`)
	nameComment  = regexp.MustCompile(`(?i)^objname\s*[:=]?\s*(\S*)$`)
)

func (h *hints) read(line int, comment string) {
	comment = h.heading + strings.TrimSpace(strings.TrimLeft(comment, "*"))
	h.heading = ""
	sense, name := senseComment.FindStringSubmatch(comment), nameComment.FindStringSubmatch(comment)
	switch {
	case sense != nil && sense[1] == "", name != nil && name[1] == "":
		h.heading = comment + " "
	case sense != nil && strings.EqualFold(sense[1], "max"):
		h.maximizeLine = line
	case sense != nil:
		h.maximizeLine = 0
	case name != nil:
		h.objectiveName = name[1]
	}
}
