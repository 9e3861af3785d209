import { can, choicesOf, reasonFor, type Names, type Question, type Viewer } from "@canis-graphql/client";
import { expect, test } from "@playwright/test";

const names: Names = {
  prefix: "",
  permissions: ["invoice.pay", "invoice.send"],
  profiles: ["client", "staff"],
  fields: { Invoice: ["total", "iban"], Job: ["cost"], Mutation: ["payInvoice", "sendInvoice"] },
  choices: { Invoice: { status: ["DRAFT", "SENT"] } },
};

// Its lists also hold a name that `names` lacks.
const viewer: Viewer = {
  id: "user:ana",
  profile: { name: "client", label: "Client" },
  profiles: [],
  permissions: { site: [], anywhere: ["invoice.pay", "invoice.void"] },
  unavailableFields: ["Mutation.sendInvoice"],
  viewingAs: null,
};

const reason = { permission: "invoice.send", label: "that are drafts" };
const viewerAccess = { permissions: ["invoice.pay", "invoice.void"], hiddenFields: ["iban"], withheld: [reason], status: ["SENT"] };
const on = { __typename: "Invoice", viewerAccess };

/** Asks as JavaScript can, with no regard for types. */
const ask = (question: unknown) => can(names, viewer, question as Question);

const { error } = console;
let complaints: unknown[];

test.beforeEach(() => {
  complaints = [];
  console.error = (message) => complaints.push(message);
});

test.afterEach(() => {
  console.error = error;
});

test("known names get the server's answers, with no complaint", () => {
  const yes = [{ use: "Mutation.payInvoice" }, { anywhere: "invoice.pay" }, { profile: "client" }, { permission: "invoice.pay", on }, { see: "total", on }];
  const no = [{ use: "Mutation.sendInvoice" }, { anywhere: "invoice.send" }, { profile: "staff" }, { permission: "invoice.send", on }, { see: "iban", on }];
  expect(yes.filter(ask)).toEqual(yes);
  expect(no.filter(ask)).toEqual([]);
  expect(reasonFor(names, { permission: "invoice.send", on })).toBe(reason);
  expect(reasonFor(names, { permission: "invoice.pay", on })).toBeUndefined();
  expect(choicesOf(names, on, "status")).toEqual(["SENT"]);
  expect(complaints).toEqual([]);
});

test("a viewer or an object that has not loaded allows nothing, with no complaint", () => {
  for (const absent of [null, undefined]) {
    const questions = [{ use: "Mutation.payInvoice" }, { anywhere: "invoice.pay" }, { profile: "client" }] as const;
    expect(questions.filter((question) => can(names, absent, question))).toEqual([]);
    expect([{ see: "total", on: absent }, { permission: "invoice.pay", on: absent }].filter(ask)).toEqual([]);
    expect(reasonFor<Names, typeof on>(names, { permission: "invoice.send", on: absent })).toBeUndefined();
    expect(choicesOf(names, absent, "status")).toEqual([]);
  }
  expect(complaints).toEqual([]);
});

const mistakes: [question: unknown, complaint: string][] = [
  [{ use: "Mutation.sendInvioce" }, '"Mutation.sendInvioce" is no field'],
  [{ use: "Mutatoin.sendInvoice" }, '"Mutatoin.sendInvoice" is no field'],
  [{ use: "Mutation.payInvoice.id" }, '"Mutation.payInvoice.id" is no field'],
  [{ use: "payInvoice" }, '"payInvoice" is no field'],
  [{ use: "constructor.name" }, '"constructor.name" is no field'],
  [{ use: "__proto__.total" }, '"__proto__.total" is no field'],
  [{ use: undefined }, "use must be a name, and is undefined"],
  [{ use: ["Mutation.payInvoice"] }, "use must be a name, and is object"],
  [{ anywhere: "invoice.void" }, '"invoice.void" is no permission'],
  [{ profile: "cleint" }, '"cleint" is no profile'],
  [{ profile: undefined }, "profile must be a name"],
  [{ permission: "invoice.py", on }, '"invoice.py" is no permission'],
  [{ permission: "invoice.pay" }, "needs `on`"],
  [{ see: "ibna", on }, '"Invoice.ibna" is no field'],
  [{ see: "cost", on }, '"Invoice.cost" is no field'],
  [{ see: "length", on }, '"Invoice.length" is no field'],
  [{ see: "total", on: { viewerAccess } }, "select __typename"],
  [{ see: "name", on: { ...on, __typename: "toString" } }, '"toString.name" is no field'],
  [{ see: "total", on: { __typename: "Invoice" } }, "select viewerAccess { hiddenFields } on Invoice"],
  [{ see: "cost", on: { __typename: "Job", viewerAccess: { permissions: [] } } }, "select viewerAccess { hiddenFields } on Job"],
  [{ permission: "invoice.pay", on: { __typename: "Invoice", viewerAccess: null } }, "select viewerAccess { permissions } on Invoice"],
  [{ use: "Invoice.iban", on }, "takes no `on`"],
  [{ use: "Mutation.payInvoice", anywhere: "invoice.send" }, "exactly one of"],
];

for (const [question, complaint] of mistakes) {
  test(`the answer is no, with one complaint: ${complaint}`, () => {
    expect([ask(question), ask(question)]).toEqual([false, false]);
    expect(complaints).toEqual([expect.stringContaining(complaint)]);
  });
}

test("what is no question is no", () => {
  expect([{}, { sea: "total", on }, null, undefined, "Mutation.payInvoice"].filter(ask)).toEqual([]);
});

test("under a prefix, an app's own viewerAccess is not read", () => {
  const prefixed = { ...names, prefix: "MyApp" as const };
  expect(can(prefixed, viewer, { see: "total", on: { __typename: "Invoice", myAppViewerAccess: viewerAccess } })).toBe(true);
  // @ts-expect-error: as in JavaScript
  expect(can(prefixed, viewer, { see: "total", on })).toBe(false);
  expect(complaints).toEqual([expect.stringContaining("select myAppViewerAccess")]);
});

test("choices are only known values of a known attribute that was selected", () => {
  const choices = (access: Record<string, string[]>, attribute: string) => choicesOf(names, { ...on, viewerAccess: access }, attribute);
  expect(choices({ permissions: ["SENT"] }, "permissions")).toEqual([]);
  expect(choices({}, "constructor")).toEqual([]);
  expect(choices({}, "status")).toEqual([]);
  expect(choices({ status: ["SENT", "VOID"] }, "status")).toEqual(["SENT"]);
  expect(complaints).toEqual(
    ['"Invoice.permissions" is no', '"Invoice.constructor" is no', 'status: choices(attribute: "status")', '"VOID" is no value'].map((part) =>
      expect.stringContaining(part),
    ),
  );
});

test("a complaint needs no process", () => {
  const descriptor = Object.getOwnPropertyDescriptor(globalThis, "process") ?? {};
  Reflect.deleteProperty(globalThis, "process");
  let answer;
  try {
    answer = ask({ use: "Job.cots" });
  } finally {
    Object.defineProperty(globalThis, "process", descriptor);
  }
  expect([answer, complaints.length]).toEqual([false, 1]);
});
