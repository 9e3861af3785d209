import { buildClientSchema, getIntrospectionQuery, validateSchema, type IntrospectionQuery } from "graphql";
import { auditServer } from "graphql-http";
import type { Settings } from "../src/shared/settings";
import { expect, test } from "./support/fixtures";

const endpoints = ["/graphql", "/lawncare/graphql"];

for (const endpoint of endpoints) {
  test(`${endpoint} passes every audit of graphql-http`, async ({ demo }) => {
    const results = await auditServer({
      url: demo.url + endpoint,
      // Without such a header, a GET is refused as a possible forgery.
      fetchFn: (url: string, init?: RequestInit) => {
        const headers = new Headers(init?.headers);
        headers.set("Authorization", "Bearer demo-ana");
        return fetch(url, { ...init, headers });
      },
    });
    expect(results.length).toBeGreaterThan(50);
    expect(results.flatMap((result) => (result.status === "ok" ? [] : [`${result.name}: ${result.reason}`]))).toEqual([]);
  });
}

test.describe("--introspection viewer", () => {
  test.use({ demoFlags: ["--introspection", "viewer"] });

  for (const endpoint of endpoints) {
    test(`${endpoint} gives every caller a valid schema without their unavailable fields`, async ({ request }) => {
      const ask = async <Data>(headers: Record<string, string>, query: string) => {
        const answer = (await (await request.post(endpoint, { headers, data: { query } })).json()) as { data: Data; errors?: unknown };
        expect(answer.errors).toBeUndefined();
        return answer.data;
      };
      const { demo } = (await (await request.get("/settings.json")).json()) as Settings;
      expect(demo?.people).toHaveLength(13);

      const callers: Record<string, string>[] = [{}];
      for (const { token } of demo?.people ?? []) {
        const Authorization = `Bearer ${token}`;
        const { viewer } = await ask<{ viewer: { profiles: { name: string }[] } }>({ Authorization }, "{ viewer { profiles { name } } }");
        callers.push({ Authorization }, ...viewer.profiles.map(({ name }) => ({ Authorization, "Canis-Profile": name })));
      }

      const sizes = new Set<number>();
      for (const headers of callers) {
        const query = getIntrospectionQuery({ specifiedByUrl: true, directiveIsRepeatable: true, inputValueDeprecation: true });
        const schema = buildClientSchema(await ask<IntrospectionQuery>(headers, query));
        expect(validateSchema(schema), JSON.stringify(headers)).toEqual([]);

        const shown = Object.values(schema.getTypeMap()).flatMap((type) =>
          "getFields" in type ? Object.keys(type.getFields()).map((field) => `${type.name}.${field}`) : [],
        );
        const { viewer } = await ask<{ viewer: { unavailableFields: string[] } | null }>(headers, "{ viewer { unavailableFields } }");
        expect(shown.filter((field) => viewer?.unavailableFields.includes(field)), JSON.stringify(headers)).toEqual([]);
        sizes.add(shown.length);
      }
      expect(sizes.size).toBeGreaterThan(3);
    });
  }
});
