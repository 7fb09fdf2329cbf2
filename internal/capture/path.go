package capture

import (
	"os"
	"path/filepath"
	"strings"
)

func withoutGzip(path string) string {
	if ext := filepath.Ext(path); strings.EqualFold(ext, ".gz") {
		return strings.TrimSuffix(path, ext)
	}
	return path
}

// extension returns that of a path in lower case, looking past ".gz".
func extension(path string) string { return strings.ToLower(filepath.Ext(withoutGzip(path))) }

// Stem returns a path without its extension, and without ".gz".
func Stem(path string) string {
	path = withoutGzip(path)
	return strings.TrimSuffix(path, filepath.Ext(path))
}

// Files returns the paths, and beside them the .cfg and .dat that a COMTRADE record of that name has.
func Files(paths ...string) (files []string) {
	for _, path := range paths {
		files = append(files, path)
		if cfg, dat := sibling(path, ".cfg"), sibling(path, ".dat"); cfg != "" && dat != "" {
			files = append(files, cfg, dat)
		}
	}
	return files
}

// sibling returns the file that has the stem of path and the extension ext, in any case and perhaps compressed, or "".
func sibling(path, ext string) string {
	for _, ending := range []string{ext, strings.ToUpper(ext), ext + ".gz"} {
		if _, err := os.Stat(Stem(path) + ending); err == nil {
			return Stem(path) + ending
		}
	}
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be listed has no more to offer
	for _, e := range entries {
		if strings.EqualFold(withoutGzip(e.Name()), filepath.Base(Stem(path))+ext) {
			return filepath.Join(filepath.Dir(path), e.Name())
		}
	}
	return ""
}

// partner returns the other file of a COMTRADE pair, or "".
func partner(path string) string {
	switch extension(path) {
	case ".cfg":
		return sibling(path, ".dat")
	case ".dat":
		return sibling(path, ".cfg")
	}
	return ""
}

// Size returns the bytes that reading the captures takes, or 0 if that is unknown.
func Size(paths ...string) (size int64) {
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil || !info.Mode().IsRegular() {
			return 0
		}
		size += info.Size()
		if info, err := os.Stat(partner(path)); err == nil {
			size += info.Size()
		}
	}
	return size
}
