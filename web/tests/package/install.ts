import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { binary } from "../support/build";

const web = resolve(import.meta.dirname, "../..");
const checkout = resolve(web, "..");
const name = "@canis-graphql/client";

/** Returns what the program has printed, and throws with that if it fails. */
export function run(cwd: string, program: string, args: string[], env?: Record<string, string>): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, encoding: "utf8", env: { ...process.env, ...env } });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")}:\n${error?.message ?? stdout + stderr}`);
  return stdout;
}

export const tsc = join(web, "node_modules/.bin/tsc");

const readJson = (file: string): unknown => JSON.parse(readFileSync(join(web, file), "utf8"));

/** Packs the package, and installs it in two new apps outside the checkout: one of Vite and React, and one with nothing else. */
export function install() {
  const folder = mkdtempSync(join(tmpdir(), "canis-package-"));
  const packed = run(web, "npm", ["pack", "--workspace", "client", "--pack-destination", folder, "--silent"]).trim();
  const [app, core] = [join(folder, "app"), join(folder, "core")];

  const libraries = ["@apollo/client", "graphql", "graphql-ws", "rxjs", "react", "react-dom"];
  const tools = ["@types/react", "@types/react-dom", "@vitejs/plugin-react", "typescript", "vite"];
  createApp(app, [...libraries, ...tools], join(folder, packed));
  cpSync(join(import.meta.dirname, "app"), app, { recursive: true });
  createApp(core, [], join(folder, packed));
  return { app, core, packed, remove: () => rmSync(folder, { recursive: true }) };
}

function createApp(app: string, needs: string[], tarball: string) {
  mkdirSync(join(app, "src"), { recursive: true });
  const { dependencies, devDependencies } = readJson("package.json") as Record<string, Record<string, string>>;
  const versions = { ...dependencies, ...devDependencies };
  const manifest = { private: true, type: "module", dependencies: Object.fromEntries(needs.map((need) => [need, versions[need]])) };
  writeFileSync(join(app, "package.json"), JSON.stringify(manifest));

  // The lock file of web pins what those need in turn, all of which npm ci has cached. npm drops the entries that nothing needs.
  if (needs.length > 0) {
    const lock = readJson("package-lock.json") as { packages: Record<string, unknown> };
    const packages = Object.entries(lock.packages).filter(([path]) => path.startsWith("node_modules/") && !path.endsWith(name));
    writeFileSync(join(app, "package-lock.json"), JSON.stringify({ ...lock, packages: { "": manifest, ...Object.fromEntries(packages) } }));
  }
  run(app, "npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", "--ignore-scripts", tarball]);

  writeNames("lawncare", join(app, "src/names.ts"));
  writeNames("tracker", join(app, "src/tracker-names.ts"));
  const manual = readFileSync(join(checkout, "docs/frontends.md"), "utf8");
  for (const [, code = "", file = ""] of manual.matchAll(/^```tsx?\n(\/\/ (src\/\S+)\n.*?)^```$/gms)) writeFileSync(join(app, file), code);
}

function schemaFiles(example: string): string[] {
  const graph = join(checkout, "examples", example, "graph");
  return readdirSync(graph)
    .filter((file) => file.endsWith(".graphql"))
    .map((file) => join(graph, file));
}

function writeNames(example: string, out: string) {
  execFileSync(binary, ["names", "--lang", "ts", "--policy", join(checkout, "examples", example, "canis.yaml"), "--out", out, ...schemaFiles(example)]);
}
