import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { binary } from "../support/build";
import { test as base } from "../support/fixtures";
import { startCanis, type Server } from "../support/server";

export interface Site extends Server {
  /** The first operator's token. */
  operator: string;
  tokenOf: (user: string) => string;
  /** Imports more records under another policy, as a newer server would store them. */
  importUnder: (policy: string, records: object[]) => void;
}

export const acme = [
  { kind: "object", id: "organization:acme", name: "Acme", profiles: ["admin", "client"] },
  { kind: "object", id: "user:olga", name: "Olga Owner", email: "olga@example.com" },
  { kind: "grant", subject: "user:olga", role: "owner", target: "organization:acme" },
];

/** The starter policy lets only operators make tokens. */
export const makesTokens = (user: string) => ({ kind: "grant", subject: user, permission: "user.create_token", target: user });

/** The policy is the starter's unless given. */
type Serve = (records: object[], flags?: string[], policy?: string) => Promise<Site>;

/** `serve` runs `canis init`, imports some records and starts a real server. No demo is started. */
export const test = base.extend<{ serve: Serve }>({
  baseURL: "",
  serve: async ({ context }, use) => {
    const cwd = mkdtempSync(join(tmpdir(), "canis-"));
    const canis = (args: string[], input?: string) => execFileSync(binary, args, { cwd, input, encoding: "utf8", stdio: "pipe" });
    const tokenIn = (output: string) => /canis_[\w-]+/.exec(output)?.[0] ?? output;
    const load = (records: object[], policyFile: string) =>
      canis(["import", "-", "--format", "jsonl", "--policy", policyFile], records.map((record) => JSON.stringify(record)).join("\n"));
    const importUnder: Site["importUnder"] = (policy, records) => {
      writeFileSync(join(cwd, "other.yaml"), policy);
      load(records, "other.yaml");
    };
    let server: Server | undefined;
    await use(async (records, flags = [], policy) => {
      const operator = tokenIn(canis(["init"]));
      if (policy) writeFileSync(join(cwd, "canis.yaml"), policy);
      if (records.length > 0) load(records, "canis.yaml");
      server = await startCanis(["serve", ...flags], cwd);
      return { ...server, operator, importUnder, tokenOf: (user) => tokenIn(canis(["token", "create", user])) };
    });
    await Promise.all(context.pages().map((page) => page.close()));
    await server?.stop();
    rmSync(cwd, { recursive: true });
  },
});
