package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/batchlp/batchlp/internal/fault"
)

// local is the Store of files on this machine.
type local struct{}

func (local) Stat(ctx context.Context, uri string) (Object, error) {
	if err := ctx.Err(); err != nil {
		return Object{}, err
	}
	info, err := os.Stat(uri)
	switch {
	case err != nil:
		return Object{}, localError(uri, err)
	case info.IsDir():
		return Object{}, fault.Missing.Errorf("%s %w", uri, ErrFolder)
	case !info.Mode().IsRegular():
		return Object{}, fault.Usage.Errorf("%s is a pipe or a device; save its content to a file", uri)
	}
	return fileObject(uri, info), nil
}

func fileObject(uri string, info fs.FileInfo) Object {
	return Object{URI: uri, Size: info.Size(), Version: fileVersion(info), Modified: info.ModTime()}
}

// fileVersion includes the inode's change time, because `cp -p` and rsync restore the modified time.
func fileVersion(info fs.FileInfo) string {
	return fmt.Sprintf("%x-%x-%x", info.Size(), info.ModTime().UnixNano(), changeTime(info))
}

func (local) List(ctx context.Context, folder string) ([]Object, error) {
	info, err := os.Stat(folder)
	if isAbsent(err) || (err == nil && !info.IsDir()) {
		return nil, nil
	}
	if err != nil {
		return nil, localError(folder, err)
	}
	objects, err := walk(ctx, folder, []fs.FileInfo{info}, nil)
	sortByURI(objects)
	return objects, err
}

// walk appends the files below folder. It follows symbolic links, except those back to one of parents.
func walk(ctx context.Context, folder string, parents []fs.FileInfo, found []Object) ([]Object, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(folder)
	if err != nil && !isAbsent(err) {
		return nil, localError(folder, err)
	}
	for _, entry := range entries {
		more, err := visit(ctx, Join(folder, entry.Name()), entry, parents, found)
		switch kind := fault.KindOf(err); {
		case err == nil:
			found = more
		case holdsNoData(entry.Name()) && (kind == fault.Denied || kind == fault.Missing):
		default:
			return nil, err // skipping it could drop a part of a table
		}
	}
	return found, nil
}

func visit(ctx context.Context, uri string, entry fs.DirEntry, parents []fs.FileInfo, found []Object) ([]Object, error) {
	info, err := os.Stat(uri)
	switch {
	case isAbsent(err) && entry.Type()&fs.ModeSymlink != 0:
		return nil, fault.Missing.Errorf("%s is a link to a file that does not exist; mend or remove it", uri)
	case isAbsent(err):
	case err != nil:
		return nil, localError(uri, err)
	case info.Mode().IsRegular():
		return append(found, fileObject(uri, info)), nil
	case info.IsDir() && !slices.ContainsFunc(parents, func(p fs.FileInfo) bool { return os.SameFile(p, info) }):
		return walk(ctx, uri, append(parents, info), found)
	}
	return found, nil
}

// holdsNoData recognises what editors, writers and volumes leave around, often unreadable.
func holdsNoData(name string) bool {
	return strings.HasPrefix(name, ".") || name == "_temporary" || name == "lost+found"
}

func (local) Read(ctx context.Context, obj Object, offset, length int64) (io.ReadCloser, error) {
	length, err := clampRange(obj, offset, length)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(obj.URI)
	if isAbsent(err) {
		return nil, changed(obj.URI)
	}
	if err != nil {
		return nil, localError(obj.URI, err)
	}
	return &fileRange{ctx: ctx, file: file, obj: obj, offset: offset, left: length}, nil
}

type fileRange struct {
	ctx          context.Context
	file         *os.File
	obj          Object
	offset, left int64
}

// Read checks the version after each read, so that no byte of a rewritten file gets out.
func (r *fileRange) Read(p []byte) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, readErr := r.file.ReadAt(p[:min(int64(len(p)), r.left)], r.offset)
	info, err := r.file.Stat()
	switch {
	case err != nil:
		return 0, localError(r.obj.URI, err)
	case fileVersion(info) != r.obj.Version || readErr == io.EOF:
		return 0, changed(r.obj.URI)
	case readErr != nil:
		return 0, localError(r.obj.URI, readErr)
	}
	r.offset += int64(n)
	r.left -= int64(n)
	return n, nil
}

func (r *fileRange) Close() error { return r.file.Close() }

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

func localError(uri string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch {
	case isAbsent(err):
		return fault.Missing.Errorf("%s does not exist; check the path", uri)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		return fault.Denied.Errorf("%s: %w; check its permissions and those of its folders", uri, err)
	case errors.Is(err, syscall.ENAMETOOLONG), errors.Is(err, syscall.ELOOP), errors.Is(err, syscall.EINVAL):
		return fault.Usage.Errorf("%q is not a usable path: %w", uri, err)
	}
	return fault.Temporary.Errorf("%s: %w", uri, err)
}
