import { useState } from "react";
import { useSend } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { kindOf, type Found } from "../data/objects";
import { graphql } from "../generated";
import { FormDialog, Opens } from "../ui/dialog";
import { Check, TextField } from "../ui/fields";
import { idOf, site, slug, typeOf } from "../words";

const creations = {
  organization: graphql(
    `mutation CreateOrganization($id: ID!, $parent: ID, $name: String) { createOrganization(id: $id, parent: $parent, name: $name) { __typename } }`,
  ),
  team: graphql(
    `mutation CreateTeam($id: ID!, $parent: ID, $name: String) { createTeam(id: $id, parent: $parent, name: $name) { __typename } }`,
  ),
  user: graphql(`mutation CreateUser($id: ID!, $name: String) { createUser(id: $id, name: $name) { __typename } }`),
  resource: graphql(
    `mutation CreateResource($id: ID!, $parent: ID, $name: String) { createResource(id: $id, parent: $parent, name: $name) { __typename } }`,
  ),
};

const renamings = {
  organization: graphql(`mutation RenameOrganization($id: ID!, $name: String) { updateOrganization(id: $id, name: $name) { id } }`),
  team: graphql(`mutation RenameTeam($id: ID!, $name: String) { updateTeam(id: $id, name: $name) { id } }`),
  user: graphql(`mutation RenameUser($id: ID!, $name: String) { updateUser(id: $id, name: $name) { id } }`),
  resource: graphql(`mutation RenameResource($id: ID!, $name: String) { updateResource(id: $id, name: $name) { changed } }`),
};

const deletions = {
  organization: graphql(
    `mutation DeleteOrganization($id: ID!, $cascade: Boolean!) { deleteOrganization(id: $id, cascade: $cascade) { changed } }`,
  ),
  team: graphql(`mutation DeleteTeam($id: ID!, $cascade: Boolean!) { deleteTeam(id: $id, cascade: $cascade) { changed } }`),
  user: graphql(`mutation DeleteUser($id: ID!, $cascade: Boolean!) { deleteUser(id: $id, cascade: $cascade) { changed } }`),
  resource: graphql(`mutation DeleteResource($id: ID!, $cascade: Boolean!) { deleteResource(id: $id, cascade: $cascade) { changed } }`),
};

export function useIdentity(prefix = "") {
  const [name, setName] = useState("");
  const [typedId, setId] = useState<string>();
  const id = typedId ?? (slug(name) && prefix + slug(name));
  const fields = (
    <>
      <TextField label="Name" required autoFocus value={name} onChange={setName} />
      <TextField
        label="ID"
        hint="Programs use it. It is unique on the site, and cannot change later."
        required
        value={id}
        onChange={setId}
      />
    </>
  );
  return { id: id.trim(), name: name.trim(), fields };
}

export function CreateObject({ type, parent }: { type: string; parent: string }) {
  const send = useSend();
  const label = useCatalogue().typeLabel(type);
  // Every tenant will want a team named "sales".
  const { id, name, fields } = useIdentity(type === "team" && parent !== site ? `${idOf(parent)}-` : "");
  const create = () =>
    send<unknown, { id: string; name: string; parent?: string }>(creations[kindOf(type)], {
      id: `${type}:${id}`,
      name,
      parent: parent === site ? undefined : parent,
    });
  return (
    <FormDialog title={`New ${label.toLowerCase()}`} action="Create" done={`${label} created`} onSubmit={create}>
      {fields}
    </FormDialog>
  );
}

/** The buttons to rename and to delete, for those who may. */
export function ObjectActions({ object, permissions, onDeleted }: { object: Found; permissions: string[]; onDeleted: () => void }) {
  const kind = kindOf(typeOf(object.id));
  return (
    <>
      {permissions.includes(`${kind}.delete`) && (
        <Opens label="Delete">
          <Delete object={object} onDeleted={onDeleted} />
        </Opens>
      )}
      {permissions.includes(`${kind}.update`) && (
        <Opens label="Rename">
          <Rename object={object} />
        </Opens>
      )}
    </>
  );
}

function Rename({ object: { id, name: old } }: { object: Found }) {
  const send = useSend();
  const [name, setName] = useState(old ?? "");
  const rename = () => send<unknown, { id: string; name: string }>(renamings[kindOf(typeOf(id))], { id, name: name.trim() });
  return (
    <FormDialog title={`Rename ${old ?? id}`} action="Rename" done="Renamed" onSubmit={rename}>
      <TextField label="Name" required autoFocus value={name} onChange={setName} />
    </FormDialog>
  );
}

function Delete({ object: { id, name }, onDeleted }: { object: Found; onDeleted: () => void }) {
  const send = useSend();
  const [cascade, setCascade] = useState(false);
  const remove = () => send<unknown, { id: string; cascade: boolean }>(deletions[kindOf(typeOf(id))], { id, cascade }).then(onDeleted);
  return (
    <FormDialog danger title={`Delete ${name ?? id}?`} action="Delete" done="Deleted" onSubmit={remove}>
      <p>All access to it ends, and so does all that it holds. This cannot be undone.</p>
      <Check checked={cascade} onChange={setCascade}>
        Also delete everything inside it
      </Check>
    </FormDialog>
  );
}
