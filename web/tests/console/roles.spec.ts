import { expect, test, type Demo } from "../support/fixtures";
import { button, confirm, dialog, heading, pick, preview, radio, region, sections, signInAs, submit } from "./steps";

const beaMay = async (demo: Demo, permission: string) =>
  (await demo.as<{ viewer: { can: boolean } }>("bea", `{ viewer { can(anyOf: ["${permission}"], target: "organization:toms") } }`)).viewer
    .can;

test("Tom makes a role and gives it to Bea, whose access follows it", async ({ page, context, demo }) => {
  const bea = await context.newPage();
  await signInAs(bea, "Bea");
  await expect(sections(bea)).toHaveText(["Overview", "API tokens"]);
  expect(await beaMay(demo, "newsletter.create")).toBe(false);

  await signInAs(page, "Tom", "roles");
  await page.getByRole("link", { name: "New role" }).click();
  await page.getByLabel("Name", { exact: true }).fill("Office manager");
  for (const name of ["Publish newsletters", "See the organization", "See people"])
    await page.getByRole("checkbox", { name, exact: true }).check();
  await expect(page.getByRole("checkbox", { name: "Pay invoices" })).toHaveCount(0);
  await button(page, "Create role").click();
  await expect(heading(page, "Office manager")).toBeVisible();
  await button(page, "Give to somebody").click();
  await pick(page, "Who", "Bea");
  await radio(page, "All of Tom's Lawn Care").check();
  await confirm(page, "Give");
  await expect(region(page, "Who has it here")).toContainText("Bea Bookman");
  expect(await beaMay(demo, "newsletter.create")).toBe(true);
  await expect(sections(bea)).toHaveText(["Overview", "People", "API tokens"]);

  await page.getByRole("checkbox", { name: "Publish newsletters" }).uncheck();
  await button(page, "Review and save").click();
  await expect(dialog(page)).toContainText("This change affects 1 person.");
  await expect(dialog(page)).toContainText("Taken out Publish newsletters");
  expect(await beaMay(demo, "newsletter.create")).toBe(true);
  await confirm(page, "Save");
  await expect(page.getByRole("main").locator(":focus")).toHaveCount(1);
  expect(await beaMay(demo, "newsletter.create")).toBe(false);

  await button(page, "Delete").click();
  await expect(preview(page)).toContainText("Bea Bookman will no longer be able to");
  await confirm(page, "Delete role");
  await expect(heading(page, "Roles")).toBeVisible();
  await expect(sections(bea)).toHaveText(["Overview", "API tokens"]);
});

test("a bookkeeper sees no editing controls, even where she may look", async ({ page, demo }) => {
  await signInAs(page, "Bea", "roles");
  await expect(heading(page, "You do not have access to this page")).toBeVisible();
  await sections(page).first().click();
  await expect(region(page, "What you may do")).toContainText("Invoice");
  // To download the review edits nothing.
  const controls = page.getByRole("main").locator("button, input[type=checkbox], input:not([type]), a[href*=new-role]").filter({ hasNotText: "Access review" });
  await expect(controls).toHaveCount(0);

  const grant = ["organization", "role", "user", "grant", "resource", "team"].map((type) => ({
    subject: "user:bea",
    permission: `${type}.read`,
    target: "organization:toms",
  }));
  await demo.as("tom", `mutation($grant: [GrantInput!]) { applyBatch(input: {grant: $grant}) { changed } }`, { grant });
  const views = {
    roles: "Scheduler",
    "role?key=toms/bookkeeper": "Bea Bookman",
    people: "Wes Walker",
    "person?id=user:wes": "Entry level",
    teams: "no team",
    objects: "Tom Turner",
    "new-role": "may not",
  };
  for (const [view, text] of Object.entries(views)) {
    await page.goto(`/#/${view}`);
    await expect(page.getByRole("main")).toContainText(text);
    await expect(page.getByText("Loading…")).toHaveCount(0);
    await expect(controls).toHaveCount(0);
  }
});

test("what a manager may not give is disabled with the reason, and a built-in role is only copied", async ({ page, demo }) => {
  await signInAs(page, "Tom", "role?key=owner");
  await expect(page.getByText("A built-in role cannot be changed.")).toBeVisible();
  await expect(page.getByRole("checkbox")).toHaveCount(0);
  await page.getByRole("link", { name: "Copy" }).click();
  await page.getByLabel("Name", { exact: true }).fill("Deputy");
  await page.getByRole("checkbox", { name: "Give more than they have" }).uncheck();
  await page.getByRole("checkbox", { name: "Send invoices" }).uncheck();
  await button(page, "Create role").click();
  await expect(heading(page, "Deputy")).toBeVisible();
  await demo.as("tom", `mutation { grant(input: {subject: "user:wes", role: "toms/deputy", target: "organization:toms"}) { changed } }`);

  const wes = await page.context().newPage();
  await signInAs(wes, "Wes", "role?key=toms/scheduler");
  await expect(wes.getByRole("checkbox", { name: "Create invoices" })).toBeEnabled();
  await expect(wes.getByRole("checkbox", { name: "Send invoices" })).toBeDisabled();
  await expect(wes.getByRole("checkbox", { name: "Send invoices" })).toHaveAccessibleDescription(/you do not hold it on Tom's Lawn Care/);

  await sections(wes).getByText("People").click();
  await button(wes, "Invite").click();
  await expect(wes.getByRole("checkbox", { name: "Bookkeeper" })).toBeDisabled();
  await submit(wes, "Cancel");

  await button(wes, "Remove Tom Turner").click();
  await expect(dialog(wes).getByRole("button", { name: "Remove" })).toBeDisabled();
  await expect(wes.getByRole("alert")).toHaveText(
    /^You are not allowed to do thatYou cannot give or take away “[\w ]+”: you do not hold it on Tom's Lawn Care\.$/,
  );
});

test("saving a role does not bring back what somebody else has taken out", async ({ page, demo }) => {
  const role = `role(key: "toms/bookkeeper") { permissions }`;
  const stored = async () => (await demo.as<{ role: { permissions: string[] } }>("tom", `{ ${role} }`)).role.permissions;
  const [taken = "", ...rest] = await stored();
  await signInAs(page, "Tom", "roles");
  await page.getByRole("link", { name: "Bookkeeper" }).click();
  await page.getByRole("checkbox", { name: "Publish newsletters" }).check();
  await button(page, "Review and save").click();

  // The other save lands after the page has made its request.
  await page.route("**/graphql", async (route) => {
    if (route.request().postData()?.includes("mutation UpdateRole") && (await stored()).includes(taken))
      await demo.as("tom", `mutation($rest: [String!]) { updateRole(key: "toms/bookkeeper", permissions: $rest) { key } }`, { rest });
    await route.continue();
  });
  await submit(page, "Save");
  await expect(page.getByRole("alert")).toContainText("have changed since they were read");
  expect(await stored()).toEqual(rest);

  await expect(async () => {
    await submit(page, "Save");
    await expect.poll(stored, { timeout: 1000 }).toEqual([...rest, "newsletter.create"].sort());
  }).toPass();
});
