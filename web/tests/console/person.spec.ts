import { expect, test, type Demo } from "../support/fixtures";
import { box, button, confirm, pick, preview, region, signInAs } from "./steps";

async function grantsOf(demo: Demo, user: string) {
  const query = `{ user(id: "user:${user}") { holdings { nodes { roleKey target expires } } } }`;
  return (await demo.as<{ user: { holdings: { nodes: object[] } } }>("operator", query)).user.holdings.nodes;
}

test.use({ timezoneId: "America/Los_Angeles" });

test("a person's page ticks what they have, moves an end date, and says what they can do", async ({ page, demo }) => {
  await signInAs(page, "Tom", "person?id=user:bea");
  await expect(page.getByRole("checkbox", { checked: true })).toHaveCount(2);
  await expect(region(page, "What Bea Bookman can do")).toContainText("send 4 invoices of 4 customers in Tom's Lawn Care");

  await box(page, "Bookkeeper").uncheck();
  await box(page, "Bookkeeper").check();
  await expect(button(page, "Review and save")).toHaveCount(0);

  const lastDay = page.getByRole("group", { name: "Scheduler" }).getByLabel("Last day");
  await lastDay.fill("2099-05-31");
  await box(page, "Bookkeeper").uncheck();
  await button(page, "Review and save").click();
  await expect(preview(page)).toContainText("Bea Bookman will no longer be able to");
  await expect(preview(page)).toContainText("already has Scheduler for Tom's Lawn Care, with no end. It will end on May 31, 2099.");
  await confirm(page, "Save");
  expect(await grantsOf(demo, "bea")).toEqual([{ roleKey: "toms/scheduler", target: "organization:toms", expires: "2099-06-01T06:59:59Z" }]);
  await expect(lastDay).toHaveValue("2099-05-31");
  await expect(region(page, "What Bea Bookman can do")).not.toContainText("invoices");

  await page.getByRole("link", { name: "People" }).first().click();
  await expect(page.getByRole("row", { name: "Bea" })).toContainText("Scheduler (until May 31, 2099)");
  await page.goBack();
  await lastDay.fill("");
  await button(page, "Review and save").click();
  await confirm(page, "Save");
  expect(await grantsOf(demo, "bea")).toMatchObject([{ expires: null }]);
});

test("a place that is taken away and given again in one save is kept", async ({ page, demo }) => {
  await signInAs(page, "Tom", "person?id=user:ben");
  const before = await grantsOf(demo, "ben");
  const role = page.getByRole("group", { name: "Residential" });
  await role.getByRole("button", { name: "Give it somewhere else too" }).click();
  await role.getByRole("button", { name: "Take away" }).click();
  await pick(page, "Which customer?", "Ben");
  await button(page, "Review and save").click();
  await expect(preview(page)).toContainText("Nobody gains or loses anything");
  await confirm(page, "Save");
  expect(await grantsOf(demo, "ben")).toEqual(before);
});
