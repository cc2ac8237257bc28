package results

import (
	"context"
	"fmt"
	"io"
	"regexp"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
)

// A part's name does not end as a vector's does, so that no reader's glob takes it.
var partPattern = regexp.MustCompile(`^(.*)\.part-\d+$`)

func partPath(path string, rank int) string { return fmt.Sprintf("%s.part-%d", path, rank) }

func isPartFile(name string) bool {
	match := partPattern.FindStringSubmatch(name)
	return match != nil && isVectorFile(match[1])
}

// writeInParts is writeVectors for several ranks. It takes one vector at a time, as writing one is collective.
func (o *Output) writeInParts(ctx context.Context, run string, vectors []Vector) (files []File, err error) {
	for _, vector := range vectors {
		file, err := o.writeAndJoin(ctx, runPath(run, vector.Name+vectorSuffix), vector)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

// writeAndJoin has each rank store its rows, and the first join them into the file that one machine would write.
func (o *Output) writeAndJoin(ctx context.Context, path string, vector Vector) (File, error) {
	part, err := o.writeVector(ctx, partPath(path, o.ranks.Rank()), vector)
	if err == nil {
		defer func() { _ = o.store.Delete(ctx, o.URI(part.Path)) }() // Prune takes what is left.
	}
	if err := o.ranks.Agree(err); err != nil {
		return File{}, err
	}
	sizes := ranks.Gather(o.ranks, part.Bytes)
	return ranks.FromFirst(o.ranks, func() (File, error) {
		parts := make([]*io.SectionReader, len(sizes))
		for rank, size := range sizes {
			uri := o.URI(partPath(path, rank))
			obj, err := o.store.Stat(ctx, uri)
			if fault.KindOf(err) == fault.Missing || err == nil && obj.Size != size {
				err = fault.Temporary.Errorf("%s is not as rank %d stored it, so it cannot be joined; try again", uri, rank)
			}
			if err != nil {
				return File{}, err
			}
			parts[rank] = io.NewSectionReader(store.ReaderAt(ctx, o.store, obj), 0, size)
		}
		return o.writeVector(ctx, path, Vector{Write: func(w io.Writer) (int64, error) { return arrowmat.JoinParquet(w, parts...) }})
	})
}
