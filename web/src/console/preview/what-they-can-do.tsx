import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { Card } from "../ui/page";
import { Await, Empty } from "../ui/states";
import { groupBy, membership } from "../words";
import { useAbilityWords, type Ability } from "./abilities";
import { Clauses } from "./clauses";
import { RequestNote } from "./request-note";

export const AbilitiesOf = graphql(`
  query Abilities($subject: ID!, $within: ID!, $permission: String) {
    abilities(subject: $subject, within: $within, permission: $permission) { ...Able }
  }
`);

export function Abilities({ subject, name }: { subject: string; name: string }) {
  const scope = useScope();
  const { profileLabel } = useCatalogue();
  // What everybody has is worth a line only if it reaches something.
  const loaded = select(useData(AbilitiesOf, { subject, within: scope.id }), (data) =>
    data.abilities?.filter(({ common, objects }) => !common || objects?.count !== 0),
  );
  const { clauses, where } = useAbilityWords(loaded.data ?? []);
  const start = ({ profile, common }: Ability) => {
    if (common) return "Like anybody who is signed in, they can";
    return profile ? `As ${profileLabel(profile)}, they can` : "They can";
  };
  const isMembership = ({ permission, profile, places }: Ability) => permission === membership && !profile && places.length > 0;
  const others = (loaded.data ?? []).filter((ability) => !isMembership(ability)).toSorted((a, b) => Number(a.common) - Number(b.common));
  return (
    <Card title={`What ${name} can do`} about="Through their roles and their teams, as saved. Only what you may see is counted.">
      <Await loaded={loaded}>
        {(abilities) =>
          abilities.length === 0 ? (
            <Empty>Nothing here.</Empty>
          ) : (
            <div className="form">
              {abilities.filter(isMembership).map((ability) => (
                <p key={ability.permission}>They are a member of {where(ability)}.</p>
              ))}
              {groupBy(others, start).map((group) => (
                <Clauses key={start(group[0])} start={start(group[0])} clauses={clauses(group)} />
              ))}
              <RequestNote abilities={abilities} />
            </div>
          )
        }
      </Await>
    </Card>
  );
}
