import type { Page } from "@playwright/test";
import { expect, type Demo } from "../support/fixtures";
import { box, button, dialog, pick, radio, signInAs, submit } from "./steps";

type Look = (screen: string) => Promise<void>;

/** Gives the lists that are empty in the demo something to show. */
const furnish = (demo: Demo) =>
  demo.as(
    "tom",
    `mutation {
    a: createTeam(id: "team:toms-office", parent: "organization:toms", name: "Office") { id }
    b: createTeam(id: "team:toms-interns", parent: "organization:toms", name: "Summer interns") { id }
    applyBatch(input: {grant: [
      {subject: "team:toms-office", role: "toms/bookkeeper", target: "organization:toms"},
      {subject: "team:toms-interns", permission: "team.member", target: "team:toms-office"},
      {subject: "user:bea", permission: "team.member", target: "team:toms-office"},
      {subject: "user:wes", permission: "team.member", target: "team:toms-interns", expires: "2099-09-01T12:00:00Z"},
    ]}) { changed }
    invite(input: {email: "hal@example.com", roles: ["toms/entry_level"], target: "organization:toms"}) { id }
    updateRole(key: "toms/bookkeeper", description: "Writes and sends invoices") { key }
    createToken(name: "Nightly export") { secret }
  }`,
  );

function guide(page: Page, look: Look) {
  const see = async (screen: string, text: string) => {
    await expect(page.getByText(text).filter({ visible: true }).first()).toBeVisible();
    await expect(page.getByText("Loading…")).toHaveCount(0);
    await look(screen);
  };
  const visit = async (screen: string, view: string, text: string) => {
    await page.goto(`/#/${view}`);
    await see(screen, text);
  };
  const open = async (screen: string, label: string, text: string) => {
    await button(page, label).click();
    await see(screen, text);
    await submit(page, "Cancel");
  };
  return { see, visit, open };
}

/** Between them, the tours stop at every screen. */
export const tours: Record<string, (page: Page, demo: Demo, look: Look) => Promise<void>> = {
  async roles(page, demo, look) {
    const { see, visit, open } = guide(page, look);
    await furnish(demo);
    await visit("sign-in", "", "Pick a person");
    await signInAs(page, "Tom");
    await visit("roles", "roles", "2 people");
    await visit("built-in role", "role?key=owner", "cannot be changed");
    await visit("role", "role?key=toms/bookkeeper", "Give more than they have");
    await box(page, "Read customers").check();
    await box(page, "Give access").check();
    await see("advice", "This role lacks");
    await open("save role", "Review and save", "will be able to");
    await button(page, "Discard").click();
    await visit("role with conditions", "role?key=toms/entry_level", "only those assigned to them");
    await visit("client role", "role?key=toms/residential", "only those sent or paid");
    await open("delete role", "Delete", "will no longer be able to");
  },

  async people(page, demo, look) {
    const { see, visit, open } = guide(page, look);
    await furnish(demo);
    await signInAs(page, "Tom");
    await visit("people", "people", "Wes Walker");
    await open("remove", "Remove Bea Bookman", "will no longer be able to");
    await button(page, "Invite").click();
    await page.getByLabel("Email address").fill("noa@example.com");
    await box(page, "Residential").check();
    await pick(page, "Which customer?", "Cho");
    await see("invite", "will be able to");
    await submit(page, "Invite");
    await see("invitations", "The link for noa@example.com");
    await visit("person", "person?id=user:wes", "As Lawn Care Worker, they can");
    await expect(page.getByText("They are a member of Summer interns and Office.")).toBeVisible();
    await expect(page.getByText("Complete jobs and read jobs, only those assigned to them")).toBeVisible();
    await box(page, "Bookkeeper").check();
    await see("another role", "Which customer?");
    await radio(page, "All of Tom's Lawn Care").check();
    await box(page, "Entry level").uncheck();
    await open("save person", "Review and save", "will no longer be able to");
    await button(page, "Discard").click();
    await visit("tokens", "tokens", "Nightly export");
  },

  async "teams and records"(page, demo, look) {
    const { see, visit } = guide(page, look);
    await furnish(demo);
    await signInAs(page, "Tom");
    await visit("teams", "teams", "Summer interns");
    await visit("team", "team?id=team:toms-office", "Wes Walker");
    await visit("record", "objects?id=customer:toms-ana&permission=invoice.read", "Inherited access");
    await expect(page.getByText("This lists only those who may for all invoices here.")).toBeVisible();
    await button(page, "Choose people for a role").click();
    await dialog(page).getByLabel("Role", { exact: true }).selectOption("toms/residential");
    await see("holders", "They have it now");
    await submit(page, "Cancel");
    await visit("why", "why?subject=user:ana&permission=invoice.read", "How they get it");
    await visit("two ways", "why?subject=user:bea&permission=invoice.send&target=invoice:t21", "Way 2 of 2");
    await visit("other profile", "why?subject=user:wes&permission=invoice.send&target=customer:toms-ana&profile=worker", "Only under another");
    await visit("unmet condition", "why?subject=user:wes&permission=job.read&target=job:aerate", "is not one of them");
    await page.goto("/#/audit");
    await page.locator("summary", { hasText: "changed the role" }).click();
    await see("audit", "All about Tom Turner");
  },

  async "the site"(page, demo, look) {
    const { see, visit } = guide(page, look);
    await furnish(demo);
    await signInAs(page, "Hal");
    await see("overview", "Invitations for you");
    await visit("new role", "new-role?from=meadows/president", "See the payout");
    await page.evaluate(() => sessionStorage.clear());
    await page.reload();
    await signInAs(page, "Olive");
    await visit("organizations", "organizations", "Brand Rep");
    await visit("account", "person?id=user:ana", "As Client, they can");
    await visit("site roles", "roles", "Operator");
    await visit("everyone", "objects?id=campaign:seed&permission=campaign.read", "Every signed-in user");
    await visit("site", "objects", "Olive Operator");
    if (await button(page, "Menu").isVisible()) await button(page, "Menu").click();
    await button(page, /^Organization /).click();
    await see("switcher", "Meadows");
  },
};
