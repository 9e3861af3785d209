import { resolve } from "node:path";
import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

// Where Go embeds each page from. The page is chosen with --mode.
const builtTo: Record<string, string> = {
  console: "../internal/server/pages/dist/console",
  graphiql: "../internal/server/pages/dist/graphiql",
  lawncare: "../examples/lawncare/page",
};

export default defineConfig(({ mode }) => {
  const outDir = builtTo[mode];
  if (!outDir) throw new Error(`--mode must be one of ${Object.keys(builtTo).join(", ")}`);
  return {
    root: resolve(import.meta.dirname, "src", mode),
    base: "./",
    plugins: [react()],
    resolve: { tsconfigPaths: true },
    // GraphiQL's styles inline 380 kB of fonts under licences of their own. The system's fonts do as well.
    css: { postcss: { plugins: mode === "graphiql" ? [{ postcssPlugin: "no-fonts", AtRule: { "font-face": (rule) => void rule.remove() } }] : [] } },
    build: {
      outDir: resolve(import.meta.dirname, outDir),
      emptyOutDir: true,
      license: { fileName: "licenses.txt" },
      // The Content-Security-Policy allows no data: URL for a script or a font.
      assetsInlineLimit: 0,
      chunkSizeWarningLimit: 1500,
      reportCompressedSize: false,
      // Libraries mark modules "use client" and the like, which mean nothing in a bundle for browsers.
      rolldownOptions: { onLog: (level, log, report) => (log.code === "MODULE_LEVEL_DIRECTIVE" ? undefined : report(level, log)) },
    },
  };
});
