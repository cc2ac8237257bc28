package mps

import "strings"

// lpSection is a part of an LP file. The value is how a message names it.
type lpSection string

const (
	minimizeSection lpSection = "Minimize"
	maximizeSection lpSection = "Maximize"
	rowsSection     lpSection = "Subject To"
	boundsSection   lpSection = "Bounds"
	generalsSection lpSection = "Generals"
	binariesSection lpSection = "Binaries"
	endSection      lpSection = "End"
)

var lpHeadings = bySpelling(map[lpSection]string{
	minimizeSection: "minimize,minimise,minimum,min",
	maximizeSection: "maximize,maximise,maximum,max",
	rowsSection:     "subject to,subject to:,such that,such that:,subjectto,suchthat,st,s.t.,st.,s.t",
	boundsSection:   "bounds,bound",
	generalsSection: "generals,general,gen,integers,integer,int",
	binariesSection: "binaries,binary,bin",
	endSection:      "end",

	"semi-continuous columns":      "semi-continuous,semicontinuous,semi continuous,semis,semi,semi-integer,semi integer",
	"SOS constraints":              "sos,sos1,sos2",
	"lazy constraints":             "lazy constraints",
	"user cuts":                    "user cuts",
	"general constraints":          "general constraints,general constraint,gencons,g.c.",
	"piecewise-linear parts":       "pwl,pwlobj",
	"scenarios":                    "scenario",
	"multi-objective optimisation": "minimize multi-objectives,maximize multi-objectives,min multi-objectives,max multi-objectives",
})

func bySpelling(spellings map[lpSection]string) map[string]lpSection {
	sections := map[string]lpSection{}
	for section, list := range spellings {
		for spelling := range strings.SplitSeq(list, ",") {
			sections[spelling] = section
		}
	}
	return sections
}

// headingAt returns the section whose heading of one or two words starts the line, and the text after it.
func headingAt(line []byte) (section lpSection, after []byte) {
	var space [32]byte
	key := space[:0]
	for range 2 {
		line = skipBlanks(line)
		for len(line) > 0 && line[0] > ' ' && line[0] != '\\' && len(key) < len(space)-1 {
			c := line[0]
			if 'A' <= c && c <= 'Z' {
				c += 'a' - 'A'
			}
			key, line = append(key, c), line[1:]
		}
		if found, ok := lpHeadings[string(key)]; ok {
			section, after = found, line
		}
		key = append(key, ' ')
	}
	return section, after
}

// readHeading makes the name that starts a line a heading, if it is one. A column may be called gen, bin
// or end, and to mistake either for the other would change the model.
func (p *lpParser) readHeading() {
	// The token's text lies in the buffer just before the rest.
	line := p.token.text[:len(p.token.text)+len(p.rest)]
	section, after := headingAt(line)
	if section == "" {
		return
	}
	opensSum := p.section == "" || section == rowsSection && len(p.rows) == 1 && p.section != rowsSection
	next := skipBlanks(after)
	if !opensSum && (startsWith(next, "+-<>=") || isWord(next[:nameLength(next, false)], "free")) {
		return
	}
	word := line[:len(line)-len(after)]
	if _, isColumn := p.colAt[string(word)]; isColumn {
		if p.token.indent > p.headingIndent {
			return
		}
		p.token.kind = strayToken
	} else {
		p.token.kind, p.section, p.headingIndent = headingToken, section, p.token.indent
	}
	p.token.text, p.rest = word, after
}

// unexpected explains a token that stands where wanted should.
func (p *lpParser) unexpected(wanted string) error {
	text := string(p.token.text)
	switch {
	case p.token.kind == endToken:
		return errorAt(p.lastLine, "the file ends without End, so it may be cut short; copy or export it again")
	case p.token.kind == labelToken && startsWith(p.rest, ":"):
		return beyondLinear(p.token.line, "SOS constraints")
	case text == "->", text == "<" && startsWith(p.rest, "-"):
		return beyondLinear(p.token.line, "indicator constraints")
	case p.token.kind == numberToken:
		return p.errorf("found %.40q; write %s, and start no column's name with a digit", text, wanted)
	case p.token.kind != strayToken:
	case text == "[" || text == "^":
		return beyondLinear(p.token.line, "quadratic terms")
	case text == "*":
		return p.errorf("* belongs to quadratic terms, which batchlp cannot solve; write a linear term as 2 x")
	case lpHeadings[strings.ToLower(text)] != "":
		return p.errorf("%q is both a column and a heading; rename the column", text)
	}
	return p.errorf("found %.40q; write %s", text, wanted)
}

func beyondLinear(line int, part lpSection) error {
	return errorAt(line, "batchlp reads plain linear programs, and this one has %s; remove that part, or state it with ordinary rows", part)
}
