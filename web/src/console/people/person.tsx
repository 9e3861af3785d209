import { select, useData } from "../data/api";
import { useViewer } from "../data/canis";
import { useNames } from "../data/names";
import type { Found } from "../data/objects";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { Attributes } from "../objects/attributes";
import { Abilities } from "../preview/what-they-can-do";
import { go, useRoute } from "../route";
import { Card, Page } from "../ui/page";
import { Await, Empty } from "../ui/states";
import { site } from "../words";
import { Account } from "./account";
import { Credentials } from "./credentials";
import { Erase } from "./erase";
import { PersonRoles } from "./person-roles";
import { RemoveMember } from "./remove-member";
import { ViewAs } from "./view-as";

const OnePerson = graphql(`
  query OnePerson($id: ID!, $scope: ID!, $site: Boolean!, $account: Boolean!) {
    organization(id: $scope) @skip(if: $site) { members(among: [$id]) { nodes { id: userId name email suspended } } }
    node(id: $id) @include(if: $account) { __typename ... on User { id name email service suspended attributes { name values } } }
  }
`);

export function Person() {
  const scope = useScope();
  const id = useRoute().params.id ?? "";
  const account = useViewer().permissions.site.includes("user.read");
  const loaded = select(useData(OnePerson, { id, scope: scope.id, site: scope.id === site, account }), ({ organization, node }) => ({
    member: organization?.members?.nodes[0],
    user: node?.__typename === "User" ? node : undefined,
  }));
  const { member, user } = loaded.data ?? {};
  const person: Found | undefined = user ?? member;
  const name = useNames([id]);
  const title = person?.name ?? (loaded.data ? name(id) : "Person");
  return (
    <Page
      title={title}
      about={person?.email}
      id={id}
      back={{ href: scope.href("people"), label: "People" }}
      actions={
        <>
          {person && scope.has("grant.read") && (
            <a className="button" href={scope.href("why", { subject: id })}>
              Check access
            </a>
          )}
          {member && <ViewAs id={id} name={title} />}
          {user && <Erase exists id={id} name={title} onErased={() => go(scope.href("people"))} />}
          {member && <RemoveMember person={member} onRemoved={() => go(scope.href("people"))} />}
        </>
      }
    >
      <Await loaded={loaded}>
        {() => (
          <>
            {(user ?? member)?.suspended && (
              <Card title="Suspended" about={`${title} cannot sign in, and their roles give nothing, until whoever runs the site restores them.`} />
            )}
            {user && <Account user={user} name={title} />}
            {user && <Credentials id={id} name={title} />}
            {user?.attributes && <Attributes id={id} stored={user.attributes} />}
            {person && scope.has("grant.read") ? (
              <>
                <PersonRoles id={id} name={title} isMember={Boolean(member)} />
                <Abilities subject={id} name={title} />
              </>
            ) : (
              <Card>
                <Empty>{person ? "You may not see who has which role." : `They are not a member of ${scope.name}.`}</Empty>
              </Card>
            )}
          </>
        )}
      </Await>
    </Page>
  );
}
