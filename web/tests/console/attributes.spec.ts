import { expect } from "../support/fixtures";
import { callApi } from "../support/server";
import { policy, records } from "./expenses";
import { inspect } from "./inspect";
import { test, type Site } from "./site";
import { button, confirm, dialog, region, signInWith, submit } from "./steps";

test.use({ timezoneId: "Asia/Tokyo", locale: "en-US" });

async function stored(site: Site, id: string) {
  const query = `query($id: ID!) { node(id: $id) { ... on Resource { attributes { name values } } ... on User { attributes { name values } } } }`;
  const { node } = await callApi<{ node: { attributes: { name: string; values: string[] }[] } }>(site.url, site.operator, query, { id });
  return Object.fromEntries(node.attributes.map(({ name, values }) => [name, values.join()]));
}

test("a time is edited in the viewer's zone, and one that is left as it was keeps its microseconds", async ({ page, serve }) => {
  const site = await serve(records, [], policy);
  const field = page.getByLabel("Submitted at");
  await signInWith(page, `${site.url}/#/objects?id=report:trip`, site.tokenOf("user:olga"));
  await expect(region(page, "Details")).toContainText(/Mar 1, 2031, 7:00:00\sPM GMT\+9/);

  await button(page, "Change details").click();
  await expect(field).toHaveValue("2031-03-01T19:00");
  await expect(field).toHaveAccessibleDescription("In your time zone, Asia/Tokyo.");
  await field.press("ArrowUp");
  await expect(button(page, "Save")).toBeEnabled();
  await field.press("ArrowDown");
  await expect(button(page, "Save")).toBeDisabled();
  await page.getByLabel("Office").fill("basel");
  await inspect(page, "details with times");
  await confirm(page, "Save");
  expect(await stored(site, "report:trip")).toMatchObject({ office: "basel", submitted_at: "2031-03-01T10:00:00.123456Z", due_at: "9999-12-31T23:59:59Z" });

  await expect(region(page, "Details")).toContainText("basel");
  await button(page, "Change details").click();
  await field.fill("2031-04-02T08:30:15");
  await page.getByLabel("Due at").clear();
  await confirm(page, "Save");
  expect(await stored(site, "report:trip")).toMatchObject({ submitted_at: "2031-04-01T23:30:15Z", due_at: "" });
});

test("a time that is half typed does not clear the stored one", async ({ page, serve }) => {
  const site = await serve(records, [], policy);
  await signInWith(page, `${site.url}/#/objects?id=report:trip`, site.tokenOf("user:olga"));
  await button(page, "Change details").click();
  await page.getByLabel("Submitted at").press("Backspace");
  await submit(page, "Save");
  await expect(dialog(page).locator("input:invalid")).toBeFocused();
  expect(await stored(site, "report:trip")).toMatchObject({ submitted_at: "2031-03-01T10:00:00.123456Z" });
});

test("a choice shows and keeps a value that was stored under another policy", async ({ page, serve }) => {
  const archived = { kind: "object", id: "report:old", parent: "organization:acme", attributes: { status: "archived" } };
  const site = await serve(records, [], policy);
  const token = site.tokenOf("user:olga");
  site.importUnder(policy.replace("submitted, paid", "submitted, paid, archived"), [archived]);
  const status = page.getByLabel("Status");
  await signInWith(page, `${site.url}/#/objects?id=report:old`, token);
  await expect(region(page, "Details")).toContainText("archived (no longer a choice)");

  await button(page, "Change details").click();
  await expect(status).toHaveValue("archived");
  await status.selectOption("paid");
  await expect(status.getByRole("option")).toHaveText(["Not set", "draft", "submitted", "paid", "archived (no longer a choice)"]);
  await status.selectOption("archived");
  await page.getByLabel("Office").fill("basel");
  await confirm(page, "Save");
  expect(await stored(site, "report:old")).toMatchObject({ office: "basel", status: "archived" });

  await button(page, "Change details").click();
  await status.selectOption("paid");
  await confirm(page, "Save");
  expect(await stored(site, "report:old")).toMatchObject({ status: "paid" });
});

test("an operator changes a person's attributes on their page", async ({ page, serve }) => {
  const site = await serve(records, [], policy);
  await signInWith(page, `${site.url}/#/person?id=user:nina`, site.operator);
  await button(page, "Change details").click();
  await page.getByLabel("Verified").selectOption("Yes");
  await page.getByLabel("Level").selectOption("senior");
  await confirm(page, "Save");
  await expect(region(page, "Details").getByRole("definition")).toHaveText(["Yes", "senior"]);
  expect(await stored(site, "user:nina")).toEqual({ verified: "true", level: "senior" });
  await inspect(page, "person with details");
});
