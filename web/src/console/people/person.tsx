import { select, useData } from "../data/api";
import type { Found } from "../data/objects";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { GiveRoles } from "../grants/give-roles";
import { Grants } from "../grants/grants";
import { go, useRoute } from "../route";
import { Opens } from "../ui/dialog";
import { Card, Page } from "../ui/page";
import { Await, Empty } from "../ui/states";
import { site } from "../words";
import { RemoveMember } from "./remove-member";

const OnePerson = graphql(`
  query OnePerson($id: ID!, $scope: ID!, $site: Boolean!) {
    organization(id: $scope) @skip(if: $site) { members(among: [$id]) { nodes { id: userId name email } } }
    user(id: $id) @include(if: $site) { id name email }
  }
`);

export function Person() {
  const scope = useScope();
  const id = useRoute().params.id ?? "";
  const loaded = select(useData(OnePerson, { id, scope: scope.id, site: scope.id === site }), (data): Found[] | undefined =>
    data.user ? [data.user] : data.organization?.members?.nodes,
  );
  const person = loaded.data?.[0];
  return (
    <Page
      title={person?.name ?? id}
      about={person?.email}
      back={{ href: scope.href("people"), label: "People" }}
      actions={
        person && (
          <>
            <RemoveMember person={person} onRemoved={() => go(scope.href("people"))} />
            {scope.has("grant.read") && (
              <a className="button" href={scope.href("why", { subject: id })}>
                Check access
              </a>
            )}
            {scope.has("grant.read") && scope.has("grant.create") && (
              <Opens className="primary" label="Give roles">
                <GiveRoles subject={id} />
              </Opens>
            )}
          </>
        )
      }
    >
      <Await loaded={loaded}>
        {() => (
          <Card title="Roles and teams">
            {person && scope.has("grant.read") ? (
              <Grants of={{ to: id, within: scope.organization }} hide="subject" empty="They have no roles." />
            ) : (
              <Empty>{person ? "You may not see who holds which role." : `They are not a member of ${scope.name}.`}</Empty>
            )}
          </Card>
        )}
      </Await>
    </Page>
  );
}
