import type { Page } from "@playwright/test";
import { expect, expectAccessible } from "../support/fixtures";
import { acme, makesTokens, test } from "./site";
import { box, button, confirm, heading, region, sections, signInWith } from "./steps";

const viewerOf = (page: Page, url: string, token: string) =>
  page.request.post(`${url}/graphql`, { headers: { Authorization: `Bearer ${token}` }, data: { query: "{ viewer { id permissions { anywhere } } }" } });

test("an operator suspends somebody, restores them and changes their id", async ({ page, serve }) => {
  const site = await serve(acme);
  const olga = site.tokenOf("user:olga");
  await signInWith(page, `${site.url}/#/person?in=site&id=user:olga`, site.operator);
  await button(page, "Suspend").click();
  await confirm(page, "Suspend");
  await expect(region(page, "Suspended")).toContainText("Olga Owner cannot sign in");
  await expectAccessible(page);
  expect((await viewerOf(page, site.url, olga)).status()).toBe(401);
  await sections(page).getByText("People").click();
  await expect(page.getByRole("row", { name: "Olga Owner" })).toContainText("Suspended");

  await page.getByRole("link", { name: "Olga Owner" }).click();
  await button(page, "Restore").click();
  await confirm(page, "Restore");
  await button(page, "Change sign-in id").click();
  await page.getByLabel("New id").fill("auth0|7");
  await confirm(page, "Change the id");
  await expect(page).toHaveURL(/auth0/);
  await expect(heading(page, "Olga Owner")).toBeVisible();
  expect(await (await viewerOf(page, site.url, olga)).text()).toContain(`"user:auth0|7"`);

  await sections(page).getByText("Audit log").click();
  for (const deed of ["suspended", "ended the suspension of", "changed the sign-in id of"]) {
    await expect(page.getByRole("main")).toContainText(`Operator ${deed} Olga Owner`);
  }
});

test("an owner makes a narrow token", async ({ page, serve }) => {
  const site = await serve([...acme, makesTokens("user:olga")]);
  await signInWith(page, `${site.url}/#/tokens`, site.tokenOf("user:olga"));
  await button(page, "New token").click();
  await page.getByLabel("Name", { exact: true }).fill("reports");
  for (const name of ["Only in Acme", "Only as Administrator", "Only some permissions", "Read invoices"]) await box(page, name).check();
  await expectAccessible(page);
  await confirm(page, "Create token");
  await expect(page.getByRole("row", { name: "reports" })).toContainText("Read invoices. Only in Acme. Only as Administrator");
  const answer = await viewerOf(page, site.url, await page.getByRole("code").innerText());
  expect(await answer.text()).toContain(`"anywhere":["invoice.read"]`);
});
