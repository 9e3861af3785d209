import { useQuery } from "@apollo/client/react";
import { Can } from "./canis";
import { graphql } from "./generated";
import { GuardedButton } from "./guarded-button";
import { day, money, nodesOf, Section, useAction } from "./parts";

// What the viewer may do with an invoice depends on its status, so each mutation asks for both again.
graphql(`
  fragment InvoiceState on Invoice {
    id
    status
    viewerAccess {
      permissions
      withheld {
        permission
        label
      }
    }
  }
`);

// One query serves every profile. Rows that the viewer may not read are left out, and such fields are null.
const LatestInvoices = graphql(`
  query LatestInvoices {
    invoices(first: 12, orderBy: { field: ISSUED_AT, direction: DESC }) {
      totalCount
      edges {
        node {
          ...InvoiceState
          number
          biller
          total
          issuedAt
          customer {
            id
            name
          }
          lineItems {
            id
            description
            amount
          }
          viewerAccess {
            hiddenFields
          }
        }
      }
    }
  }
`);

const SendInvoice = graphql(`
  mutation SendInvoice($id: ID!) {
    sendInvoice(id: $id) {
      ...InvoiceState
    }
  }
`);

const PayInvoice = graphql(`
  mutation PayInvoice($id: ID!) {
    payInvoice(id: $id) {
      ...InvoiceState
    }
  }
`);

export function Invoices() {
  const { data, error } = useQuery(LatestInvoices);
  const send = useAction(SendInvoice);
  const pay = useAction(PayInvoice);
  const invoices = nodesOf(data?.invoices);
  return (
    <Section title="Invoices" error={error ?? send.error ?? pay.error}>
      <div className="cards">
        {invoices.map((invoice) => (
          <article key={invoice.id} aria-label={invoice.number}>
            <div className="row">
              <h3>{invoice.customer?.name ?? invoice.biller}</h3>
              <span className={`badge ${invoice.status}`}>{invoice.status.toLowerCase()}</span>
            </div>
            <small>
              {invoice.number} · {day(invoice.issuedAt)}
            </small>
            <Can see="lineItems" on={invoice}>
              <ul aria-label="Line items">
                {invoice.lineItems?.map((item) => (
                  <li key={item.id} className="row">
                    {item.description} <span>{money(item.amount)}</span>
                  </li>
                ))}
              </ul>
            </Can>
            <div className="row last">
              <b>{money(invoice.total)}</b>
              <GuardedButton permission="invoice.send" on={invoice} busy={send.busy} onClick={() => send.run({ id: invoice.id })}>
                Send
              </GuardedButton>
              <GuardedButton permission="invoice.pay" on={invoice} busy={pay.busy} onClick={() => pay.run({ id: invoice.id })}>
                Pay
              </GuardedButton>
            </div>
          </article>
        ))}
      </div>
      {data?.invoices && (
        <small>
          The latest {invoices.length} of {data.invoices.totalCount}
        </small>
      )}
    </Section>
  );
}
