import { useQuery } from "@apollo/client/react";
import { useState } from "react";
import { createClient } from "./canis";
import { graphql } from "./generated";
import { nodesOf, Section } from "./parts";

// It names no filter: the server gives a request with no credentials only the campaigns that are running.
const PublicCampaigns = graphql(`
  query PublicCampaigns {
    campaigns {
      edges {
        node {
          id
          headline
        }
      }
    }
  }
`);

/** The page for somebody who is not signed in. There is no viewer, so it needs no CanisProvider. */
export function Visitor() {
  const [client] = useState(() => createClient({ endpoint: "graphql" }));
  const { data, error } = useQuery(PublicCampaigns, { client });
  return (
    <>
      <h1>Welcome</h1>
      <Section title="Campaigns" error={error}>
        <div className="cards">
          {nodesOf(data?.campaigns).map((campaign) => (
            <article key={campaign.id}>
              <h3>{campaign.headline}</h3>
            </article>
          ))}
        </div>
      </Section>
    </>
  );
}
