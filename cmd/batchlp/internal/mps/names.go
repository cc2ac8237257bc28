package mps

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/solve/lp"
)

// longestLabel keeps a name of two labels under the 160 bytes that Clp reads.
const longestLabel = 72

// labels returns n ids as distinct pieces of a name: ASCII, without spaces or commas, and short.
func labels(n int, id func(int) string) []string {
	if id == nil {
		id = strconv.Itoa
	}
	all := make([]string, n)
	for k := range all {
		if all[k] = escape(id(k), unsafeInMPS); len(all[k]) > longestLabel {
			all[k] = "#" + strconv.Itoa(k)
		}
	}
	return all
}

func escape(id string, unsafe func(rune) bool) string {
	if !strings.ContainsFunc(id, unsafe) {
		return id
	}
	var out strings.Builder
	for _, b := range []byte(id) {
		if unsafe(rune(b)) {
			fmt.Fprintf(&out, "%%%02X", b)
		} else {
			out.WriteByte(b)
		}
	}
	return out.String()
}

func unsafeInMPS(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`%,#$'"`, r) }

func unsafeInLP(r rune) bool { return strings.ContainsRune("+-*/^<>=:;\\[]()`|", r) }

// lpName makes a name that is written in MPS legal in the LP format, where square brackets hold quadratic terms.
func lpName(name string, position int) string {
	symbol, ids, ok := strings.Cut(name, "[")
	if !ok {
		return name
	}
	if name = symbol + "(" + escape(strings.TrimSuffix(ids, "]"), unsafeInLP) + ")"; len(rangePrefix+name) > longestName {
		return symbol + "#" + strconv.Itoa(position)
	}
	return name
}

// name makes the name of the row or column at a position.
type name func(position int) string

func singles(symbol string, labels []string) name {
	return func(k int) string { return symbol + "[" + labels[k] + "]" }
}

func pair(symbol, first, second string) string { return symbol + "[" + first + "," + second + "]" }

func edgeNames(symbol string, g lp.Graph, vertices []string) name {
	return func(e int) string { return pair(symbol, vertices[g.Source[e]], vertices[g.Target[e]]) }
}
