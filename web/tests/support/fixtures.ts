import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect, type Page } from "@playwright/test";
import { callApi, startCanis, type Server } from "./server";

export { expect };

export interface Demo extends Server {
  /** Calls Canis's own API as one of the demo's people, such as "tom". */
  as: <Data>(person: string, query: string, variables?: object) => Promise<Data>;
}

export const test = base.extend<{ demoFlags: string[]; demo: Demo }>({
  demoFlags: [[], { option: true }],

  // No test sees another's changes.
  demo: async ({ demoFlags }, use) => {
    const server = await startCanis(["demo", ...demoFlags]);
    await use({ ...server, as: (person, query, variables) => callApi(server.url, `demo-${person}`, query, variables) });
    await server.stop();
  },

  baseURL: ({ demo }, use) => use(demo.url),

  // A test fails if a page reaches past loopback, breaks its Content-Security-Policy or throws.
  context: async ({ context }, use) => {
    const faults: string[] = [];
    await context.route(
      (url) => url.hostname !== "127.0.0.1",
      (route) => {
        faults.push(`requested ${route.request().url()}`);
        return route.abort();
      },
    );
    context.on("weberror", (thrown) => faults.push(`threw ${thrown.error().message}`));
    context.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    await use(context);
    expect(faults).toEqual([]);
  },
});

export async function expectAccessible(page: Page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}
