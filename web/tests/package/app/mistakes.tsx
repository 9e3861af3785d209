// tsc must refuse each line that ends in "// wrong", and no other.
import { createCanis } from "@canis-graphql/client/react";
import { names } from "./src/names.js";
import { names as trackerNames } from "./src/tracker-names.js";

const { Can, CanisProvider, choicesOf, useCan, useSwitchProfile } = createCanis(names);
const tracker = createCanis(trackerNames);

type Access = { permissions: string[]; hiddenFields: string[]; withheld: { permission: string; label: string }[]; status: string[] };
declare const invoice: { __typename: "Invoice"; viewerAccess: Access };
declare const loading: typeof invoice | null | undefined;
declare const untyped: { viewerAccess: Access };
declare const bare: { __typename: "Invoice"; viewerAccess: { permissions: string[] } };
declare const ticket: { __typename: "Ticket"; canisViewerAccess: Access };

<Can use="Mutation.payInvoice">x</Can>;
<Can use="Mutation.payInvioce">x</Can>; // wrong
<Can use="Job.lineItems">x</Can>; // wrong
<Can use={undefined}>x</Can>; // wrong
<Can anywhere="invoice.pay">x</Can>;
<Can anywhere="invoice.py">x</Can>; // wrong
<Can profile="client">x</Can>;
<Can profile="cleint">x</Can>; // wrong
<Can permission="invoice.pay" on={loading}>x</Can>;
<Can permission="invoice.py" on={invoice}>x</Can>; // wrong
<Can permission="invoice.pay">x</Can>; // wrong
<Can see="lineItems" on={loading}>x</Can>;
<Can see="lineItmes" on={invoice}>x</Can>; // wrong
<Can see="budget" on={invoice}>x</Can>; // wrong
<Can see="budget" on={loading}>x</Can>; // wrong
<Can see="budget" on={untyped}>x</Can>;
<Can see="bugdet" on={untyped}>x</Can>; // wrong
<Can see="lineItems" on={bare}>x</Can>; // wrong
<Can>x</Can>; // wrong
<Can use="Invoice.lineItems" on={invoice}>x</Can>; // wrong
<Can use="Invoice.lineItems" anywhere="invoice.pay">x</Can>; // wrong
<Can permission="invoice.pay" on={loading} disable>{(reason) => reason?.label}</Can>;
<Can permission="invoice.py" on={invoice} disable>{() => "x"}</Can>; // wrong
<Can permission="invoice.pay" on={invoice} disable>{(reason) => reason?.condition}</Can>; // wrong
<Can permission="invoice.pay" on={invoice} disable>x</Can>; // wrong
<Can permission="invoice.pay" on={bare} disable>{() => "x"}</Can>; // wrong
<tracker.Can see="estimate" on={ticket}>x</tracker.Can>;
<tracker.Can permission="ticket.read" on={untyped}>x</tracker.Can>; // wrong
<CanisProvider endpoint="/" profile="client" fallback={() => null}>x</CanisProvider>;
<CanisProvider endpoint="/" profile="cleint" fallback={() => null}>x</CanisProvider>; // wrong
useCan()({ see: "lineItems", on: invoice });
useCan()({ see: "budget", on: invoice }); // wrong
useSwitchProfile()("client");
useSwitchProfile()("cleint"); // wrong
choicesOf(loading, "status").includes("PAID");
choicesOf(invoice, "status").includes("PAYED"); // wrong
choicesOf(invoice, "stauts"); // wrong
choicesOf(invoice, "running"); // wrong
choicesOf(bare, "status"); // wrong
