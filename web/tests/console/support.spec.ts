import { readFileSync } from "node:fs";
import { expect, expectAccessible } from "../support/fixtures";
import { callApi } from "../support/server";
import { acme, makesTokens, test } from "./site";
import { box, button, confirm, dialog, heading, region, sections, signInWith, submit } from "./steps";

const whoAmI = "{ viewer { id } }";

test("an operator views as an owner, changes nothing, and comes back", async ({ page, serve }, info) => {
  const site = await serve(acme);
  await signInWith(page, `${site.url}/#/person?in=organization:acme&id=user:olga`, site.operator);
  const viewAsOlga = async () => {
    await button(page, "View as").click();
    await page.getByLabel("Reason").fill("ticket 4711");
    await submit(page, "Start viewing");
  };
  await viewAsOlga();
  const banner = region(page, "Viewing as another person");
  await expect(banner).toContainText("Operator, you are viewing Acme as Olga Owner");
  await page.reload();
  await expect(banner).toBeVisible();
  await expect(sections(page).getByText("API tokens")).toHaveCount(0);
  await sections(page).getByText("Teams").click();
  await button(page, "New team").click();
  await page.getByLabel("Name", { exact: true }).fill("Crew");
  await dialog(page).locator("[type=submit]").click();
  await expect(dialog(page)).toContainText("can change nothing");
  await submit(page, "Cancel");
  await sections(page).getByText("Audit log").click();
  await expect(page.getByRole("main")).toContainText("Operator began to view Acme as Olga Owner, for the reason ticket 4711");
  await expectAccessible(page);
  await page.screenshot({ path: info.outputPath("viewing.png") });

  await button(page, "Stop viewing").click();
  await expect(heading(page, "Olga Owner")).toBeVisible();
  await expect(banner).toHaveCount(0);

  await viewAsOlga();
  await expect(banner).toBeVisible();
  await callApi(site.url, site.operator, `mutation { suspendUser(id: "user:olga") { changed } }`);
  await expect(heading(page, "You are no longer viewing as somebody else")).toBeVisible();
  await button(page, "Back to your own account").click();
  await sections(page).getByText("Audit log").click();
  await page.getByText("Operator stopped viewing Acme as Olga Owner").last().click();
  await expect(page.getByText("With the token first").filter({ visible: true })).toBeVisible();
});

test("an operator ends somebody's token and link, and then erases them", async ({ page, serve }, info) => {
  const site = await serve([...acme, makesTokens("user:olga")]);
  const olga = site.tokenOf("user:olga");
  const made = await callApi<{ createToken: { secret: string } }>(site.url, olga, `mutation { createToken(name: "Backup") { secret } }`);
  await callApi(site.url, site.operator, `mutation {
    createSignInLink(user: "user:olga") { expires }
    invite(input: {email: "olga@example.com", roles: ["org_guest"], target: "organization:acme"}) { id } }`);
  await signInWith(page, `${site.url}/#/person?in=site&id=user:olga`, site.operator);
  const card = region(page, "Tokens and sign-ins");
  await expect(card.getByRole("row", { name: "Backup" })).toContainText("No use noted");
  await expect(card.getByRole("row", { name: "No name" })).not.toContainText("No use noted");
  await expectAccessible(page);
  await page.screenshot({ path: info.outputPath("credentials.png"), fullPage: true });
  await button(page, "End the link").click();
  await confirm(page, "End the link");
  await expect(card).not.toContainText("A sign-in link from");
  await card.getByRole("row", { name: "No name" }).getByRole("button").click();
  await expect(dialog(page)).toContainText("So do the tokens that were made with it: Backup.");
  await confirm(page, "Revoke");
  await expect(card).toContainText("They have no token");
  await expect(callApi(site.url, made.createToken.secret, whoAmI)).rejects.toThrow("UNAUTHENTICATED");

  await button(page, "Erase").click();
  await confirm(page, "Erase");
  await expect(heading(page, "People")).toBeVisible();
  await sections(page).getByText("Audit log").click();
  await expect(page.getByRole("main")).toContainText("Operator erased the name and address of Erased person");
  await expect(page.getByRole("main")).toContainText("Operator invited somebody who has been erased");
  await expect(page.getByRole("main")).not.toContainText(/Olga Owner|olga@/);
});

test("a deleted person is erased from their entry in the log", async ({ page, serve }) => {
  const site = await serve(acme);
  await callApi(site.url, site.operator, `mutation { deleteUser(id: "user:olga") { changed } }`);
  await signInWith(page, `${site.url}/#/audit?in=site`, site.operator);
  await page.getByText("Operator deleted the account of Olga Owner").click();
  await button(page, "Erase").click();
  await confirm(page, "Erase");
  await expect(page.getByRole("main")).toContainText("Operator replaced an erased person's id in this log");
  await expect(page.getByRole("main")).not.toContainText(/olga/i);
});

test("an owner downloads an access review, and is offered no token that she may not make", async ({ page, serve }) => {
  const site = await serve(acme);
  await signInWith(page, `${site.url}/#/people`, site.tokenOf("user:olga"));
  await button(page, "Access review").click();
  const [download] = await Promise.all([page.waitForEvent("download"), submit(page, "Download as CSV")]);
  expect(readFileSync(await download.path(), "utf8")).toMatch(/^\ufeffwho,name,.*\nuser:olga,Olga Owner,olga@example.com,,owner,Owner,admin,.*,Acme,,,,\n$/);
  await sections(page).getByText("API tokens").click();
  await expect(page.getByText("To get one, ask whoever runs the site.")).toBeVisible();
  await expect(button(page, "New token")).toHaveCount(0);
});

test("a token that lacks what its condition needs says so, and outlives the sign-out", async ({ page, serve }) => {
  const policy = `version: 2
objects:
  invoice: {parent: organization, operations: [read], attributes: {seller: organization}}
conditions:
  known: {type: invoice, label: from a known seller, where: {seller: {can: organization.read}}}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  buyer: {scope: organization, permissions: [organization.read, invoice.read if known]}`;
  const records = [{ kind: "object", id: "organization:a" }, { kind: "object", id: "user:bo" }, makesTokens("user:bo")];
  const site = await serve([...records, { kind: "grant", subject: "user:bo", role: "buyer", target: "organization:a" }], [], policy);
  const link = await callApi<{ createSignInLink: { secret: string } }>(site.url, site.operator, `mutation { createSignInLink(user: "user:bo") { secret } }`);
  await page.goto(`${site.url}/#/sign-in?link=${link.createSignInLink.secret}`);
  await button(page, "Sign in").click();
  await sections(page).getByText("API tokens").click();
  await button(page, "New token").click();
  await expect(dialog(page)).toContainText("It goes on after you sign out");
  await page.getByLabel("Name", { exact: true }).fill("reports");
  for (const name of ["Only some permissions", "Read invoices"]) await box(page, name).check();
  await confirm(page, "Create token");
  await expect(page.getByRole("main")).toContainText("“Read invoices” depends on “See the organization”");
  const secret = await page.getByRole("code").innerText();

  page.once("dialog", (asking) => void asking.accept());
  await button(page, /^Account:/).click();
  await Promise.all([page.waitForResponse((response) => response.request().postData()?.includes("EndSession") ?? false), page.getByRole("menuitem", { name: "Sign out" }).click()]);
  expect(await callApi(site.url, secret, whoAmI)).toEqual({ viewer: { id: "user:bo" } });
});
