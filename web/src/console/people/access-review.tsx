import { useApolloClient } from "@apollo/client/react";
import { Download } from "lucide-react";
import { download } from "../audit/csv";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { FormDialog, Opens } from "../ui/dialog";
import { dateOf } from "../words";

const Review = graphql(`
  query AccessReview($organization: ID!) { accessReview(organization: $organization) }
`);

export function AccessReview() {
  const { organization, name, has } = useScope();
  const client = useApolloClient();
  if (!organization || !has("grant.read")) return null;
  const save = async () => {
    const { data } = await client.query({ query: Review, variables: { organization }, fetchPolicy: "no-cache" });
    if (!data?.accessReview) throw new Error("the review could not be read");
    download(`access-review-${dateOf(new Date().toISOString())}.csv`, data.accessReview);
  };
  return (
    <Opens icon={Download} label="Access review">
      <FormDialog title="Download an access review" action="Download as CSV" done="Downloaded" onSubmit={save}>
        <p>
          It has a line for each role that somebody has in <b>{name}</b>: what it lets them do, where, through which team, and until when.
        </p>
        <p>Access from above the organization, such as that of the people who run the site, is listed only if you may see it.</p>
      </FormDialog>
    </Opens>
  );
}
