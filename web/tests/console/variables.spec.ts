import { expect } from "../support/fixtures";
import { callApi } from "../support/server";
import { policy, records } from "./expenses";
import { inspect } from "./inspect";
import { test as base, type Site } from "./site";
import { box, button, confirm, dialog, preview, region, signInWith, submit } from "./steps";

/** `open` shows a view to Olga, the owner. */
const test = base.extend<{ site: Site; open: (view: string) => Promise<unknown> }>({
  site: async ({ serve }, use) => use(await serve(records, [], policy)),
  open: async ({ page, site }, use) => {
    await signInWith(page, site.url, site.tokenOf("user:olga"));
    await expect(page.locator(".shell h1")).toBeVisible();
    await use((view) => page.goto(`${site.url}/#/${view}`));
  },
});

const secondFactor = "only with a recent second factor (depends on the request)";

const counted = "What depends on the request is counted as met here.";

test("the role editor words conditions with and without a type, and marks those that read the request", async ({ page, serve }) => {
  const site = await serve(records, [], policy);
  // A role with no profile is offered every condition.
  await signInWith(page, `${site.url}/#/role?key=submitter`, site.operator);
  await expect(page.getByRole("group", { name: "Submit reports" }).locator("label")).toHaveText([
    "all",
    "only those of their office (depends on the request)",
    "only those that are drafts",
    secondFactor,
    "only with a verified account",
  ]);
  await expect(box(page, "Submit reports, only with a verified account")).toBeChecked();
  await expect(page.getByText("What depends on the request is decided each time")).toBeVisible();
  await box(page, `See people, ${secondFactor}`).check();
  await inspect(page, "role with variables");

  await button(page, "Add it: See the organization").click();
  await button(page, "Review and save").click();
  await expect(dialog(page).locator(".dialog-body > p").last()).toContainText(`See people, ${secondFactor}`);
  await confirm(page, "Save");
  expect(await callApi(site.url, site.operator, `{ role(key: "submitter") { permissions } }`)).toEqual({
    role: { permissions: ["organization.read", "report.submit if verified", "user.read if stepped_up"] },
  });
});

test("a role's summary says some reports only where a condition picks reports", async ({ page, open }) => {
  await open("roles");
  await expect(page.getByText("Approve some reports, read some reports and submit reports in some cases")).toBeVisible();
});

test("a preview states the conditions and restrictions that it counts as met", async ({ page, open }) => {
  await open("role?key=acme/finance");
  await box(page, "Pay reports").uncheck();
  await button(page, "Review and save").click();
  await expect(preview(page)).toContainText(`Fay Finance will no longer be able to pay 1 report in Acme, ${secondFactor}.`);
  await expect(preview(page)).toContainText(counted);
  await inspect(page, "preview with a request");
  await confirm(page, "Save");

  await open("role?key=acme/clerk");
  await box(page, "Approve reports, only those of their office (depends on the request)").uncheck();
  await button(page, "Review and save").click();
  await expect(preview(page)).toContainText("no longer be able to approve 1 report in Acme, only those of their office (depends on the request).");
  await expect(preview(page)).toContainText(counted);
});

test("a person's abilities keep apart what a restriction on the request limits", async ({ page, open }) => {
  await open("person?id=user:fay");
  const abilities = region(page, "What Fay Finance can do");
  await expect(abilities.getByRole("listitem")).toHaveText(["read 1 report in Acme", `pay 1 report in Acme, ${secondFactor}`]);
  await expect(abilities).toContainText(counted);
  await open("person?id=user:carl");
  await expect(region(page, "What Carl Clerk can do")).toContainText("submit 1 report in Acme, only with a verified account");
});

test("Why gives no plain yes where the request decides", async ({ page, open }) => {
  const verdict = page.locator(".verdict");
  const step = page.getByRole("list", { name: "Conditions" }).getByRole("listitem");
  await open("why?subject=user:fay&permission=report.pay&target=report:trip");
  await expect(verdict).toHaveText("It depends on the request. Fay Finance can pay Trip to Oslo, as Staff, but not with every request.");
  await expect(step).toHaveText("Whatever the role, this is allowed only with a recent second factor. That depends on the request, and is counted as met here.");
  await expect(step).toHaveAttribute("data-met", "assumed");
  await inspect(page, "why with a request");

  await open("why?subject=user:fay&permission=report.pay");
  await expect(verdict).toHaveText(`It depends on the request. They can, as Staff, for the reports in Acme, ${secondFactor}. That is up to 1 report at present.`);

  await open("why?subject=user:carl&permission=report.approve&target=report:trip");
  await expect(step).toHaveText("The role gives this for only those of their office. That depends on the request, and is counted as met here.");
  await expect(verdict).toHaveAttribute("data-answer", "partly");

  await open("why?subject=user:fay&permission=report.read&target=report:trip");
  await expect(verdict).toHaveText("Yes, as Staff. Fay Finance can read Trip to Oslo.");
});

test("Why words a condition with no type, met or missed", async ({ page, open }) => {
  await open("why?subject=user:carl&permission=report.submit&target=report:trip");
  await expect(region(page, "How they get it")).toContainText("The role gives this only with a verified account. That is the case.");
  await expect(page.locator(".verdict")).toHaveAttribute("data-answer", "yes");
  await open("why?subject=user:nina&permission=report.submit&target=report:trip");
  await expect(region(page, "A condition is not met")).toContainText("The role gives this only with a verified account. That is not the case.");
  await expect(page.locator(".verdict")).toHaveAttribute("data-answer", "no");
  await inspect(page, "why with no type");
});

test("an access list says when the request, or a condition on what is inside, has kept somebody out", async ({ page, open }) => {
  const list = region(page, "Who may…");
  await open("objects?id=report:trip&permission=report.pay");
  await expect(list.getByRole("status")).toHaveText([/^For some people it depends on the request/]);
  await expect(list).toContainText("Nobody else may.");
  await inspect(page, "who may with a request");

  await open("objects?id=organization:acme&permission=report.read");
  await expect(list.getByRole("status")).toHaveText([/^Some people may only for some of what is inside/]);
  await expect(list).not.toContainText("Carl Clerk");

  await open("objects?id=report:trip&permission=report.read");
  await expect(list).toContainText("Carl Clerk");
  await expect(list.getByRole("status")).toHaveCount(0);
});

test("a refusal names the condition that was missed", async ({ page, site, open }) => {
  await open("objects?id=report:trip");
  await button(page, "Rename").click();
  await dialog(page).getByLabel("Name").fill("Trip to Bergen");
  // Queries wait from here on: once the page learns that she may not rename, it removes the button and its dialog.
  await page.route(/graphql$/, (route) => (route.request().postData()?.includes("mutation RenameResource") ? route.continue() : undefined));
  await callApi(site.url, site.operator, `mutation { setAttributes(id: "user:olga", attributes: [{ name: "verified", values: ["false"] }]) { changed } }`);
  await submit(page, "Rename");
  await expect(page.getByRole("alert")).toContainText(/This needs the permission “.+”, which you have only with a verified account\./);
});
