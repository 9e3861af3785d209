import { createHash } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { programs } from "./build";
import { test as base } from "./fixtures";
import { startProgram } from "./server";

/** The UUID of an example row, as tracker.Key makes it. */
export function key(name: string): string {
  const hash = createHash("sha1").update(Buffer.alloc(16)).update(name).digest().subarray(0, 16);
  hash.writeUInt8((hash.readUInt8(6) & 0x0f) | 0x50, 6);
  hash.writeUInt8((hash.readUInt8(8) & 0x3f) | 0x80, 8);
  return hash.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export const globalId = (type: string, name: string) => Buffer.from(`${type}:${key(name)}`).toString("base64url");

export interface Answer<Data> {
  data: Data;
  errors?: { extensions?: { code?: string } }[];
}

export async function ask<Data>(url: string, user: string, query: string): Promise<Answer<Data>> {
  const headers = { "Content-Type": "application/json", "X-User": key(user) };
  const response = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query }) });
  return (await response.json()) as Answer<Data>;
}

/** Serves examples/tracker and its second subgraph, on one new database. */
export const test = base.extend<{ subgraphs: { tracker: string; hours: string } }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's dependencies from this pattern.
  subgraphs: async ({}, use) => {
    const folder = await mkdtemp(join(tmpdir(), "canis-tracker-"));
    const tracker = await startProgram(join(programs, "tracker"), ["-port", "0"], folder);
    const hours = await startProgram(join(programs, "hours"), ["-port", "0"], folder);
    await use({ tracker: tracker.url, hours: hours.url });
    await Promise.all([tracker.stop(), hours.stop()]);
    await rm(folder, { recursive: true });
  },
  baseURL: ({ subgraphs }, use) => use(subgraphs.tracker),
});
