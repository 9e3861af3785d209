import { execFileSync } from "node:child_process";
import { resolve } from "node:path";

const web = resolve(import.meta.dirname, "../..");

/** The folder of the built programs. */
export const programs = resolve(web, "node_modules/.cache/programs");

export const binary = resolve(programs, "canis");

/** The programs embed the pages as they were last built. */
export default function build() {
  const commands = ["./cmd/canis", "./examples/tracker/cmd/..."];
  execFileSync("go", ["build", "-buildvcs=false", "-o", `${programs}/`, ...commands], { cwd: resolve(web, ".."), stdio: "inherit" });
}
