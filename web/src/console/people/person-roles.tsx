import { Button } from "react-aria-components";
import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useCatalogue } from "../data/catalogue";
import { nameOf, useNames, usePlainName } from "../data/names";
import { useScope } from "../data/scope";
import type { GrantRowFragment as Grant } from "../generated/graphql";
import { ChangeGrants, GiveRoles } from "../grants/give-roles";
import { Grants, useGiftLabel } from "../grants/grants";
import { Managed } from "../grants/managed";
import { everywhere, unpicked, usePlaces } from "../grants/places";
import { useRolesFor, type OfferedRole } from "../grants/role-choices";
import { useGrants } from "../grants/use-grants";
import { Where } from "../grants/where";
import { ownerOf } from "../roles/role-data";
import { FormDialog, Opens } from "../ui/dialog";
import { Editor } from "../ui/editor";
import { Check, ExpiryField } from "../ui/fields";
import { Card } from "../ui/page";
import { Await, Caution, Empty } from "../ui/states";
import { count, day, groupBy, roleLabel } from "../words";
import { isEditable, useRoleEdits, type RoleEdits } from "./role-edits";

interface Person {
  id: string;
  name: string;
}

/** With more grants than this, the page lists them instead of editing them. */
const mostEdited = 100;

export function PersonRoles({ isMember, ...person }: Person & { isMember: boolean }) {
  const scope = useScope();
  const which = { to: person.id, within: isMember ? scope.organization : undefined };
  const loaded = useGrants(which, { first: mostEdited });
  const offered = useRolesFor(scope.id, true);
  const gives = scope.has("grant.create");
  if (!gives || loaded.data?.pageInfo.hasNextPage) {
    const give = (
      <Opens className="primary" label="Give roles">
        <GiveRoles title={`Give ${person.name} roles`} subject={person.id} />
      </Opens>
    );
    return (
      <Card title="Roles and teams" actions={gives && give}>
        <Grants of={which} hide="subject" empty="They have no roles." />
      </Card>
    );
  }
  // Somebody who is no member has nothing here, whatever they have elsewhere.
  const hasNothingHere = scope.organization && !isMember;
  return (
    <Await loaded={loaded}>
      {({ nodes }) => <Await loaded={offered}>{(roles) => <Form person={person} grants={hasNothingHere ? [] : nodes} offered={roles} />}</Await>}
    </Await>
  );
}

function Form({ person, grants, offered }: { person: Person; grants: Grant[]; offered: OfferedRole[] }) {
  const { byProfile } = useCatalogue();
  const own = useViewer().id === person.id;
  const send = useSend();
  const isOffered = (grant: Grant) => offered.some(({ key }) => key === grant.roleKey);
  const edits = useRoleEdits(person.id, grants, offered);
  const { change, unplaced } = edits;
  const changes = change.grant.length + change.revoke.length;
  const others = grants.filter((grant) => !isOffered(grant));
  const giftLabel = useGiftLabel();
  const name = useNames(others.map(({ roleKey }) => ownerOf(roleKey ?? "")));
  const gift = (grant: Grant) => {
    const owner = ownerOf(grant.roleKey ?? "");
    return owner ? `${giftLabel(grant)}, of ${name(owner)}` : giftLabel(grant);
  };
  return (
    <Editor
      status={unplaced > 0 ? "Choose where each new role applies." : changes > 0 && `${count(changes, "change")} not saved yet.`}
      ready={unplaced === 0}
      review={
        <FormDialog keepsDrafts title={`Save the roles of ${person.name}?`} action="Save" preview={change} done="Roles saved" onSubmit={() => send(ChangeGrants, change)}>
          {own && change.revoke.length > 0 && <Caution>This is your own access, and you may not be able to get it back.</Caution>}
        </FormDialog>
      }
    >
      <Card title="Roles" about="Tick a role to give it, and untick one to take it away. You will see what changes before it is saved.">
        {offered.length + others.length === 0 && <Empty>There is no role that you may see.</Empty>}
        {byProfile(offered).map((group) => (
          <fieldset key={group.profile} className="role-list">
            <legend>{group.profile ? `Roles for ${group.label}` : "Roles for anybody"}</legend>
            {group.roles.map((role) => (
              <RoleRow key={role.key} role={role} grants={grants.filter(({ roleKey }) => roleKey === role.key)} edits={edits} />
            ))}
          </fieldset>
        ))}
        {others.length > 0 && (
          <fieldset className="role-list">
            <legend>Teams and other access</legend>
            {groupBy(others, (grant) => [grant.roleKey, grant.permission]).map((group) => (
              <div key={group[0].id} role="group" aria-label={gift(group[0])}>
                <b>{gift(group[0])}</b>
                {group.map((grant) => (
                  <GrantLine key={grant.id} grant={grant} edits={edits} removable />
                ))}
              </div>
            ))}
          </fieldset>
        )}
      </Card>
    </Editor>
  );
}

function RoleRow({ role, grants, edits }: { role: OfferedRole; grants: Grant[]; edits: RoleEdits }) {
  const { summary } = useCatalogue();
  const ticked = edits.isTicked(role.key);
  const live = grants.filter(({ expired }) => !expired);
  const additions = edits.additionsOf(role.key);
  const hasSeveralPlaces = usePlaces()([role], unpicked).choices.some((choice) => choice !== everywhere);
  const scope = useScope();
  const hasItEverywhere = live.some((grant) => grant.target === scope.id && !edits.isRemoved(grant));
  return (
    <div role="group" aria-label={roleLabel(role)}>
      <Check
        hint={(live.length === 0 ? role.barred : undefined) ?? role.description ?? summary(role.permissions)}
        checked={ticked}
        disabled={live.length > 0 ? !live.some(isEditable) : Boolean(role.barred)}
        onChange={(on) => edits.tick(role.key, on)}
      >
        <b>{roleLabel(role)}</b>
      </Check>
      {grants.map((grant) => (
        <GrantLine key={grant.id} grant={grant} edits={edits} removable={grants.length + additions.length > 1 || grant.expired} />
      ))}
      {additions.map((addition) => (
        <div key={addition.index} className="addition">
          <Where places={addition.places} onChange={(place) => edits.setAddition(addition.index, { ...addition, place })} />
          <ExpiryField value={addition.lastDay} onChange={(lastDay) => edits.setAddition(addition.index, { ...addition, lastDay })} />
          {live.length + additions.length > 1 && (
            <Button className="quiet" onPress={() => edits.setAddition(addition.index, undefined)}>
              Leave this out
            </Button>
          )}
        </div>
      ))}
      {ticked && hasSeveralPlaces && !role.barred && !hasItEverywhere && (
        <Button className="quiet another" onPress={() => edits.add(role.key)}>
          Give it somewhere else too
        </Button>
      )}
    </div>
  );
}

function GrantLine({ grant, edits, removable }: { grant: Grant; edits: RoleEdits; removable: boolean }) {
  const scope = useScope();
  const plain = usePlainName();
  const name = nameOf(grant.object) ?? plain(grant.target);
  const place = grant.target === scope.organization ? `All of ${name}` : name;
  const removed = edits.isRemoved(grant);
  return (
    <div className="grant-line" role="group" aria-label={place} data-removed={removed}>
      <span>
        <bdi>{place}</bdi> {grant.managed && <Managed appRole={grant.appRole} />}
        {grant.expires && <span className="tag warning">{grant.expired ? `Ended ${day(grant.expires)}` : "Temporary"}</span>}
      </span>
      <label>
        Last day
        <input
          type="date"
          max="9998-12-31"
          disabled={grant.managed || removed}
          value={edits.lastDayOf(grant)}
          onChange={(event) => edits.setLastDay(grant, event.target.value)}
        />
      </label>
      {removable && isEditable(grant) && (
        <Button className="quiet" onPress={() => edits.remove(grant, !removed)}>
          {removed ? "Keep" : "Take away"}
        </Button>
      )}
    </div>
  );
}
