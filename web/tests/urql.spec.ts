import { build } from "vite";
import { expect, test } from "./support/fixtures";

test("urql, which sends queries by GET, works from the API's own origin with no header", async ({ page, demo }) => {
  const built = await build({
    configFile: false,
    logLevel: "silent",
    define: { "process.env.NODE_ENV": '"production"' },
    build: { write: false, lib: { entry: new URL(import.meta.resolve("@urql/core")).pathname, name: "urql", formats: ["iife"] } },
  });
  const [bundle] = [built].flat();
  if (!bundle || !("output" in bundle)) throw new Error("vite gave no bundle");
  await page.goto(`${demo.url}/healthz`);
  await page.addScriptTag({ content: bundle.output[0].code });

  const sent = page.waitForRequest(/\/graphql/);
  const result = await page.evaluate(async () => {
    const { Client, fetchExchange } = (window as unknown as { urql: typeof import("@urql/core") }).urql;
    const { data, error } = await new Client({ url: "/graphql", exchanges: [fetchExchange] }).query<unknown>("{ __typename }", {}).toPromise();
    return { data, error: error?.message };
  });
  expect((await sent).method()).toBe("GET");
  expect(result).toEqual({ data: { __typename: "Query" } });
});
