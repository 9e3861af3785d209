import { useQuery } from "@apollo/client/react";
import { Can } from "./canis";
import { graphql } from "./generated";
import { money, nodesOf, Section, useAction } from "./parts";

const AllCampaigns = graphql(`
  query AllCampaigns {
    campaigns {
      edges {
        node {
          id
          headline
          running
          budget
          viewerAccess {
            permissions
            hiddenFields
          }
        }
      }
    }
    organizations {
      edges {
        node {
          id
          name
          viewerAccess {
            permissions
          }
        }
      }
    }
  }
`);

const PostAd = graphql(`
  mutation PostAd($input: PostAdInput!) {
    postAd(input: $input) {
      id
    }
  }
`);

const StopCampaign = graphql(`
  mutation StopCampaign($id: ID!) {
    stopCampaign(id: $id) {
      id
      running
    }
  }
`);

export function Campaigns() {
  const { data, error, refetch } = useQuery(AllCampaigns);
  const post = useAction(PostAd);
  const stop = useAction(StopCampaign);
  const submit = (organizationID: string, form: FormData) => {
    const { headline = "", budget } = Object.fromEntries(form) as Record<string, string>;
    // A guarded input field is left out, not set to 0, by a viewer who may not use it.
    post.run({ input: { organizationID, headline, budget: budget ? Number(budget) * 100 : undefined } }, () => void refetch());
  };
  return (
    <Section title="Campaigns" error={error ?? post.error ?? stop.error}>
      <div className="cards">
        {nodesOf(data?.campaigns).map((campaign) => (
          <article key={campaign.id} aria-label={campaign.headline}>
            <h3>{campaign.headline}</h3>
            <Can see="budget" on={campaign}>
              <small>Budget</small>
              <b>{money(campaign.budget ?? 0)}</b>
            </Can>
            <div className="row last">
              <span className={campaign.running ? "badge" : "badge stopped"}>{campaign.running ? "running" : "not running"}</span>
              <Can permission="campaign.stop" on={campaign}>
                {campaign.running && (
                  <button disabled={stop.busy} onClick={() => stop.run({ id: campaign.id })}>
                    Stop
                  </button>
                )}
              </Can>
            </div>
          </article>
        ))}
      </div>
      {nodesOf(data?.organizations).map((brand) => (
        <Can key={brand.id} permission="campaign.create" on={brand}>
          <form action={(form) => submit(brand.id, form)}>
            <label>
              Headline for {brand.name} <input name="headline" required />
            </label>
            <Can permission="campaign.set_budget" on={brand}>
              <label>
                Budget in dollars <input name="budget" type="number" min="0" max="1000000" />
              </label>
            </Can>
            <button disabled={post.busy}>Post ad</button>
          </form>
        </Can>
      ))}
    </Section>
  );
}
