package ingest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/ingest"
)

func TestSharesInOrderAreTheTable(t *testing.T) {
	texts := content{}
	for i := range 6 {
		texts[fmt.Sprint("/t/", i)] = fmt.Sprintf("row,value,col\n%d,0.5,1\n%[1]d,0.5,2\n", i)
	}
	for name, stored := range map[string]content{
		"text": texts, "Delta": deltaTable(t),
		"Iceberg": icebergTable(t, 0, commit{0, []icebergFile{fileOf(0, "a", 3, 1), fileOf(0, "b", 2, 1)}}),
	} {
		t.Run(name, func(t *testing.T) {
			table, err := ingest.Open(t.Context(), &files{content: stored}, ingest.Source{Paths: []string{"/t"}}, edgeFields)
			check(t, err)
			types := make([]ingest.IDType, 2)
			var whole result
			check(t, scanInto(t, table, types, &whole))
			for _, count := range []int{2, 3, 9} {
				var all, ids result
				for reader := range count {
					before := len(all.rows)
					check(t, scanInto(t, table.Share(reader, count), types, &all))
					check(t, scanInto(t, table.OnlyIDs().Share(reader, count), types, &ids))
					if len(all.rows)-before == len(whole.rows) {
						t.Errorf("reader %d of %d has all the rows", reader, count)
					}
				}
				expect(t, all, nil, whole.String())
				expect(t, ids, nil, strings.ReplaceAll(whole.String(), " 0.5", ""))
			}
		})
	}
}
