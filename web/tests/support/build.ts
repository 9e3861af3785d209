import { execFileSync } from "node:child_process";
import { resolve } from "node:path";

const web = resolve(import.meta.dirname, "../..");

export const binary = resolve(web, "node_modules/.cache/canis");

/** The binary embeds the pages as they were last built. */
export default function build() {
  execFileSync("go", ["build", "-buildvcs=false", "-o", binary, "./cmd/canis"], { cwd: resolve(web, ".."), stdio: "inherit" });
}
