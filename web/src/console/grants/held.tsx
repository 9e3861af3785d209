import { graphql } from "../generated";
import type { HeldFragment } from "../generated/graphql";
import { Tags } from "../ui/page";
import { useGiftLabel } from "./grants";

graphql(`
  fragment Held on GrantConnection {
    totalCount
    nodes { roleKey permission expired role { name label } object { ... on Team { name } } }
  }
`);

/** The first few of a subject's grants, for a row of a list. */
export function Held({ holdings: { nodes, totalCount } }: { holdings: HeldFragment }) {
  const gift = useGiftLabel();
  const labels = nodes.map((grant) => {
    const team = grant.permission === "team.member" && grant.object && "name" in grant.object && grant.object.name;
    return (team ? `In ${team}` : gift(grant)) + (grant.expired ? " (expired)" : "");
  });
  return totalCount === 0 ? <span className="muted">Nothing</span> : <Tags more={totalCount - nodes.length}>{[...new Set(labels)]}</Tags>;
}
