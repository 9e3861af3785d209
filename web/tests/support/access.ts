import { expect, type Demo } from "./fixtures";
import { callApi } from "./server";

function setJacksClientRole(demo: Demo, permissions: string[]) {
  const mutation = `mutation ($permissions: [String!]) { updateRole(key: "jacks/residential", permissions: $permissions) { key } }`;
  return demo.as("jack", mutation, { permissions });
}

export const takeLineItems = (demo: Demo) => setJacksClientRole(demo, ["invoice.read", "invoice.pay"]);

/** No message says that a subscription has begun, so Ana gains and loses a permission in turn until it is heard. */
export async function changeUntil(demo: Demo, heard: () => Promise<void>) {
  let more = false;
  await expect(async () => {
    more = !more;
    await setJacksClientRole(demo, ["invoice.read", "invoice.pay", "line_item.read", ...(more ? ["billing.pay_on_account"] : [])]);
    await heard();
  }).toPass();
}

/** Makes an API token for one of the demo's people. */
export async function createToken(demo: Demo, person: string) {
  const { createToken } = await demo.as<{ createToken: { secret: string; token: { id: string } } }>(
    person,
    `mutation { createToken(name: "test") { secret token { id } } }`,
  );
  const { secret, token } = createToken;
  return { secret, revoke: () => callApi(demo.url, secret, `mutation ($id: ID!) { revokeToken(id: $id) { __typename } }`, { id: token.id }) };
}
