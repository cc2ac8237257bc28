package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/internal/text"
)

type nodeKind int

const (
	nullNode nodeKind = iota
	scalarNode
	listNode
	mapNode
)

// node is a part of a manifest with its line. A scalar keeps its text as it was written, so that
// its key decides what it means: 007, 1.10 and NO are what they seem in a name.
type node struct {
	kind    nodeKind
	line    int
	text    string
	quoted  bool
	items   []*node
	entries []entry
	// size counts the nodes in and below this one.
	size int
}

type entry struct {
	key   string
	line  int
	value *node
}

func (n *node) get(key string) *node {
	for _, e := range n.entries {
		if e.key == key {
			return e.value
		}
	}
	return nil
}

// asList treats a lone value as a list of one.
func (n *node) asList() []*node {
	if n.kind == listNode {
		return n.items
	}
	return []*node{n}
}

// checkKeys requires a mapping with only the valid keys. In messages the mapping is called what.
func (n *node) checkKeys(what string, valid []string) error {
	if n.kind != mapNode {
		return errorAt(n.line, "%s must hold keys with their values, such as `%s: ...`", what, valid[0])
	}
	for _, e := range n.entries {
		switch {
		case slices.Contains(valid, e.key):
		case looksSecret(e.key):
			return errorAt(e.line, "unknown key %q: credentials never stand in a manifest; use the AWS_* variables or a profile", e.key)
		default:
			return errorAt(e.line, "unknown key %q in %s; the nearest valid key is %q (all: %s)",
				e.key, what, text.Nearest(e.key, n.unused(valid)), strings.Join(valid, ", "))
		}
	}
	return nil
}

// unused returns those of the keys that the mapping lacks, or all of them if it lacks none.
func (n *node) unused(keys []string) []string {
	free := slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		return slices.ContainsFunc(n.entries, func(e entry) bool { return e.key == key })
	})
	if len(free) == 0 {
		return keys
	}
	return free
}

// lineError is a fault in a manifest. Line 0 means the file as a whole.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string {
	if e.line == 0 {
		return e.err.Error()
	}
	return fmt.Sprintf("line %d: %v", e.line, e.err)
}

func errorAt(line int, format string, args ...any) error {
	return &lineError{line, fmt.Errorf(format, args...)}
}
