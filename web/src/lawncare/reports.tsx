import { useQuery } from "@apollo/client/react";
import { Can } from "./canis";
import { graphql } from "./generated";
import { money, nodesOf, Section } from "./parts";

const AllReferrals = graphql(`
  query AllReferrals {
    referrals {
      edges {
        node {
          id
          household
          payout
          viewerAccess {
            hiddenFields
          }
        }
      }
    }
  }
`);

export function Referrals() {
  const { data, error } = useQuery(AllReferrals);
  return (
    <Section title="Referrals" error={error}>
      <div className="cards">
        {nodesOf(data?.referrals).map((referral) => (
          <article key={referral.id}>
            <h3>{referral.household}</h3>
            <Can see="payout" on={referral}>
              <small>Payout</small>
              <b>{money(referral.payout ?? 0)}</b>
            </Can>
          </article>
        ))}
      </div>
    </Section>
  );
}

const SiteMetrics = graphql(`
  query SiteMetrics {
    metrics {
      organizations
      invoices
      paid
    }
  }
`);

export function Metrics() {
  const { data, error } = useQuery(SiteMetrics);
  const metrics = data?.metrics;
  const figures = metrics ? { Organizations: metrics.organizations, Invoices: metrics.invoices, Paid: money(metrics.paid) } : {};
  return (
    <Section title="Metrics" error={error}>
      <div className="cards">
        {Object.entries(figures).map(([name, figure]) => (
          <article key={name}>
            <h3>{name}</h3>
            <b>{figure}</b>
          </article>
        ))}
      </div>
    </Section>
  );
}
