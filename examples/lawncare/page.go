package lawncare

import (
	"embed"
	"io/fs"
	"net/http"
	"strings"

	"github.com/klauspost/compress/gzhttp"
)

// built is made from web/src/lawncare.
//
//go:embed page
var built embed.FS

// page serves the app's frontend, and passes other paths on.
func page(next http.Handler) http.Handler {
	return gzhttp.GzipHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		file := "page" + strings.TrimPrefix(r.URL.Path, "/lawncare")
		if file == "page/" {
			file += "index.html"
		}
		if info, err := fs.Stat(built, file); err != nil || info.IsDir() || r.Method != http.MethodGet && r.Method != http.MethodHead {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-cache")
		if strings.HasPrefix(file, "page/assets/") {
			w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
		}
		http.ServeFileFS(w, r, built, file) //nolint:gosec // An embed.FS has no path that leads out of it.
	}))
}
