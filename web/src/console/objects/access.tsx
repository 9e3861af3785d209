import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useNames } from "../data/names";
import { useGrantRights } from "../data/rights";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { GiveRoles } from "../grants/give-roles";
import { Grants } from "../grants/grants";
import { HoldersForm } from "../grants/holders-form";
import { setParams, useRoute } from "../route";
import { Opens } from "../ui/dialog";
import { Card } from "../ui/page";
import { Paged, usePager } from "../ui/paged";
import { Empty, Loading } from "../ui/states";
import { Thing } from "../ui/thing";
import { PermissionOptions } from "../why/permission-options";
import { idOf, inSentence, site, typeIn, typeOf } from "../words";

const WhoMay = graphql(`
  query WhoMay($permission: String!, $target: ID!, $first: Int!, $after: String) {
    subjects(anyOf: [$permission], target: $target, first: $first, after: $after) {
      everyone missingRequest onlyBelow nodes { id } totalCount pageInfo { ...More }
    }
  }
`);

/** Who has access to a target: directly, by inheritance, and in the end. */
export function Access({ target }: { target: string }) {
  const rights = useGrantRights(target);
  if (!rights) return <Loading />;
  if (!rights.read) return <Empty>You may not see who has access to this.</Empty>;
  return (
    <>
      <Card
        title="Direct access"
        actions={
          rights.give && (
            <>
              {rights.take && (
                <Opens label="Choose people for a role">
                  <HoldersForm target={target} />
                </Opens>
              )}
              <Opens className="primary" label="Give roles">
                <GiveRoles title="Give roles here" target={target} />
              </Opens>
            </>
          )
        }
      >
        <Grants of={{ on: target }} hide="target" empty="Nobody has been given access directly." />
      </Card>
      {target !== site && (
        <Card title="Inherited access" about="It comes from something that this is inside.">
          <Grants of={{ above: target }} empty="Nothing that you may see is inherited." />
        </Card>
      )}
      <WhoMayCard target={target} />
    </>
  );
}

export function WhoMayList({ permission, target, empty }: { permission: string; target: string; empty: string }) {
  const { href } = useScope();
  const pager = usePager([permission], 24);
  const loaded = select(useData(WhoMay, { permission, target, ...pager.page }), (data) => data.subjects);
  const name = useNames(loaded.data?.nodes.map(({ id }) => id) ?? []);
  const { everyone, missingRequest, onlyBelow } = loaded.data ?? {};
  const nobody = everyone ? "Nobody has it in another way." : missingRequest || onlyBelow ? "Nobody else may." : empty;
  return (
    <>
      {everyone && (
        <p className="unlisted" role="status">
          <b>Every signed-in user may</b>, unless a condition leaves them out. Only those who also have it in another way are listed.{" "}
          <a href={href("why", { subject: "everyone", permission, target })}>See why</a>
        </p>
      )}
      {missingRequest && (
        <p className="unlisted" role="status">
          <b>For some people it depends on the request</b>, such as how they signed in. They are not listed.
        </p>
      )}
      {onlyBelow && (
        <p className="unlisted" role="status">
          <b>Some people may only for some of what is inside</b>, by a condition. They are not listed.
        </p>
      )}
      <Paged loaded={loaded} pager={pager} empty={nobody}>
        {(people) => (
          <ul className="tiles">
            {people.map(({ id }) => (
              <li key={id}>
                <Thing id={id} name={name(id)} href={href("why", { subject: id, permission, target })} />
              </li>
            ))}
          </ul>
        )}
      </Paged>
    </>
  );
}

function WhoMayCard({ target }: { target: string }) {
  const { permission } = useRoute().params;
  const { plural, typesAbove } = useCatalogue();
  const type = typeIn(permission ?? "");
  const hasSeveral = permission && (target === site || idOf(target) === "*" || typesAbove(type).includes(typeOf(target)));
  const extent = hasSeveral ? ` This lists only those who may for all ${inSentence(plural(type))} here. To find out about somebody else, ask under Why.` : "";
  return (
    <Card
      title="Who may…"
      about={`Counting teams, inheritance and every profile. Choose a person to see why.${extent}`}
      actions={
        <select aria-label="Permission" value={permission ?? ""} onChange={(event) => setParams({ permission: event.target.value })}>
          <PermissionOptions />
        </select>
      }
    >
      {permission && <WhoMayList permission={permission} target={target} empty="Nobody may." />}
    </Card>
  );
}
