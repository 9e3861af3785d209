import type { Page } from "@playwright/test";
import { buildClientSchema, getIntrospectionQuery, parse, validate, type IntrospectionQuery } from "graphql";
import type { Settings } from "../src/shared/settings";
import { changeUntil } from "./support/access";
import { expect, test } from "./support/fixtures";
import { editorsLoaded, result } from "./support/graphiql";

async function run(page: Page, tab: string) {
  await editorsLoaded(page);
  await page.getByRole("button", { name: tab, exact: true }).click();
  await expect(page.getByRole("region", { name: "Query Editor" })).toContainText(`${tab} {`);
  await page.getByRole("button", { name: /^Execute query/ }).click();
}

test("runs a query, and shows a field's rule", async ({ page }) => {
  await page.goto("/graphiql");
  await run(page, "Invoices");
  await expect(result(page)).toContainText(/"lineItems": null.*Bark mulch/);
  await expect(result(page)).not.toContainText("errors");
  await page.getByLabel("Quiet denials").uncheck();
  await run(page, "Invoices");
  await expect(result(page)).toContainText('"permission": "line_item.read"');
  await page.getByRole("region", { name: "Query Editor" }).getByText("lineItems", { exact: true }).hover();
  await expect(page.locator(".CodeMirror-info")).toContainText('Guarded by @can(op: "read", obj: "invoice") @can(op: "read", obj: "line_item")');
});

test("the pickers choose the user, the profile and the endpoint", async ({ page }) => {
  await page.goto("/graphiql/");
  await run(page, "Metrics");
  await expect(result(page)).toContainText("FORBIDDEN");
  await page.getByLabel("Profile").selectOption("staff");
  await run(page, "Metrics");
  await expect(result(page)).toContainText('"organizations": 5');

  await page.getByRole("link", { name: "Canis", exact: true }).click();
  await page.getByRole("combobox", { name: "User" }).selectOption("demo-tom");
  await run(page, "Why");
  await expect(result(page)).toContainText('"allowed": true');
});

test("runs a subscription", async ({ page, demo }) => {
  await page.goto("/graphiql/");
  await run(page, "AccessChanged");
  await changeUntil(demo, () => expect(result(page)).toContainText("line_item.read", { timeout: 1000 }));
});

test("every example tab is valid, and runs without an error for someone", async ({ request, demo }) => {
  const page = `${demo.url}/graphiql/`;
  const settings = (await (await request.get(`${page}settings.json`)).json()) as Settings;
  const { people = [], endpoints = [] } = settings.demo ?? {};
  expect(endpoints.map(({ url }) => new URL(url, page).pathname)).toEqual(["/lawncare/graphql", "/graphql"]);
  for (const { url, tabs } of endpoints) {
    const ask = async (query: string, headers = {}) =>
      (await (await request.post(new URL(url, page).href, { headers, data: { query } })).json()) as { data: unknown; errors?: unknown };
    const schema = buildClientSchema((await ask(getIntrospectionQuery())).data as IntrospectionQuery);
    for (const tab of tabs) {
      expect(validate(schema, parse(tab))).toEqual([]);
      if (tab.includes("\nsubscription")) continue;
      const answers = await Promise.all(people.map(({ token }) => ask(tab, { Authorization: `Bearer ${token}` })));
      expect(answers.some(({ errors }) => !errors), tab).toBe(true);
    }
  }
});
