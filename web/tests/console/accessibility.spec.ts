import { AxeBuilder } from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { expect, test } from "../support/fixtures";
import { tours } from "./screens";

/** The console has no frames, so axe can run within the page, which is much quicker over so many screens. */
async function expectNoSeriousFault(page: Page) {
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ["violations"] })
    .analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}

for (const [name, tour] of Object.entries(tours)) {
  test(`${name}: axe finds no serious fault, light and wide or dark and narrow`, async ({ page, demo }) => {
    test.slow();
    await tour(page, demo, (screen) =>
      test.step(screen, async () => {
        await expectNoSeriousFault(page);
        await page.emulateMedia({ colorScheme: "dark" });
        await page.setViewportSize({ width: 360, height: 720 });
        await expectNoSeriousFault(page);
        expect(await page.evaluate(() => document.documentElement.scrollWidth), "nothing scrolls sideways").toBe(360);
        await page.emulateMedia({ colorScheme: "light" });
        await page.setViewportSize({ width: 1280, height: 720 });
      }),
    );
  });
}
