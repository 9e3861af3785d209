import { useState } from "react";
import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useCatalogue } from "../data/catalogue";
import { useDraft } from "../data/drafts";
import { kindOf } from "../data/objects";
import { graphql } from "../generated";
import { FormDialog, Opens } from "../ui/dialog";
import { Check, TextField } from "../ui/fields";
import { Card } from "../ui/page";
import { Picker } from "../ui/picker";
import { Caution } from "../ui/states";
import { inSentence, site, typeOf } from "../words";

const renamings = {
  organization: graphql(`mutation RenameOrganization($id: ID!, $name: String) { updateOrganization(id: $id, name: $name) { id } }`),
  team: graphql(`mutation RenameTeam($id: ID!, $name: String) { updateTeam(id: $id, name: $name) { id } }`),
  user: graphql(`mutation RenameUser($id: ID!, $name: String) { updateUser(id: $id, name: $name) { id } }`),
  resource: graphql(`mutation RenameResource($id: ID!, $name: String) { updateResource(id: $id, name: $name) { changed } }`),
};

const moves = {
  organization: graphql(`mutation MoveOrganization($id: ID!, $parent: ID) { moveOrganization(id: $id, parent: $parent) { __typename } }`),
  team: graphql(`mutation MoveTeam($id: ID!, $parent: ID) { moveTeam(id: $id, parent: $parent) { __typename } }`),
  resource: graphql(`mutation MoveResource($id: ID!, $parent: ID) { moveResource(id: $id, parent: $parent) { __typename } }`),
};

const deletions = {
  organization: graphql(
    `mutation DeleteOrganization($id: ID!, $cascade: Boolean!) { deleteOrganization(id: $id, cascade: $cascade) { changed } }`,
  ),
  team: graphql(`mutation DeleteTeam($id: ID!, $cascade: Boolean!) { deleteTeam(id: $id, cascade: $cascade) { changed } }`),
  user: graphql(`mutation DeleteUser($id: ID!, $cascade: Boolean!) { deleteUser(id: $id, cascade: $cascade) { changed } }`),
  resource: graphql(`mutation DeleteResource($id: ID!, $cascade: Boolean!) { deleteResource(id: $id, cascade: $cascade) { changed } }`),
};

interface Target {
  id: string;
  name: string;
}

interface Props extends Target {
  /** What the viewer holds on it. */
  permissions: string[];
}

/** The buttons to rename and to move, for those who may. An app changes its own rows itself. */
export function ObjectActions({ permissions, ...object }: Props) {
  const type = useCatalogue().typeNamed(typeOf(object.id));
  const onSite = useViewer().permissions.site;
  if (!type || type.managed) return null;
  const kind = kindOf(type.name);
  const mayMove = permissions.includes("grant.escalate") && type.parents.length > 0;
  return (
    <>
      {permissions.includes(`${kind}.update`) && (
        <Opens label="Rename">
          <Rename {...object} />
        </Opens>
      )}
      {kind !== "user" && mayMove && (
        <Opens label="Move">
          <Move kind={kind} parents={type.parents} offersTop={onSite.includes(`${kind}.create`)} {...object} />
        </Opens>
      )}
    </>
  );
}

function Rename({ id, name: old }: Target) {
  const send = useSend();
  const [name, setName] = useDraft("name", old);
  const rename = () => send<unknown, { id: string; name: string }>(renamings[kindOf(typeOf(id))], { id, name: name.trim() });
  return (
    <FormDialog title={`Rename ${old}`} action="Rename" done="Renamed" onSubmit={rename}>
      <TextField label="Name" required autoFocus value={name} onChange={setName} />
    </FormDialog>
  );
}

function Move({ id, name, kind, parents, offersTop }: Target & { kind: keyof typeof moves; parents: string[]; offersTop: boolean }) {
  const send = useSend();
  const [parent, setParent] = useDraft("parent", "");
  const move = () => send<unknown, { id: string; parent?: string }>(moves[kind], { id, parent: parent === site ? undefined : parent });
  return (
    <FormDialog title={`Move ${name}`} action="Move" ready={parent !== ""} done="Moved" onSubmit={move}>
      <Picker label="Move it into" types={parents} also={offersTop ? [site] : []} value={parent || undefined} onChange={(ref = "") => setParent(ref)} />
      <Caution>
        Those who have access to the new place get access to {name} and all that is in it, and those who had it through the old place lose it. If it
        leaves its organization, the roles of that organization are taken off it.
      </Caution>
    </FormDialog>
  );
}

/** It goes at the end of the page, away from the everyday buttons. */
export function DeleteCard({ permissions, onDeleted, ...object }: Props & { onDeleted: () => void }) {
  const type = useCatalogue().typeNamed(typeOf(object.id));
  if (!type || type.managed || !permissions.includes(`${kindOf(type.name)}.delete`)) return null;
  const label = `Delete this ${type.name === "user" ? "account" : inSentence(type.label)}`;
  return (
    <Card
      title={label}
      about="It cannot be undone."
      actions={
        <Opens className="risky" label="Delete">
          <Delete {...object} onDeleted={onDeleted} />
        </Opens>
      }
    />
  );
}

/** Keyboards and phones differ in these, and the name need not be typed more exactly. */
const loosely = (name: string) => name.normalize("NFKC").replace(/[‘’]/g, "'").replace(/\s+/g, " ").trim().toLowerCase();

function Delete({ id, name, onDeleted }: Target & { onDeleted: () => void }) {
  const send = useSend();
  const kind = kindOf(typeOf(id));
  const [cascade, setCascade] = useState(false);
  const [typed, setTyped] = useState("");
  const remove = () => send<unknown, { id: string; cascade: boolean }>(deletions[kind], { id, cascade }).then(onDeleted);
  return (
    <FormDialog
      danger
      title={`Delete ${name}?`}
      action="Delete"
      ready={kind !== "organization" || loosely(typed) === loosely(name)}
      preview={kind === "team" ? { deleteTeam: id } : undefined}
      done="Deleted"
      onSubmit={remove}
    >
      <p>{kind === "organization" ? "Its roles go with it, and everybody loses their access to it." : "All access to it ends, and so does all that it gives."}</p>
      <Check checked={cascade} hint="Its records and teams too. Their people lose all that those gave them." onChange={setCascade}>
        Also delete everything inside it
      </Check>
      {kind === "organization" && <TextField label="Type its name to confirm" hint={name} value={typed} onChange={setTyped} />}
    </FormDialog>
  );
}
