import { useRef, useState } from "react";
import { Button } from "react-aria-components";
import { useSend } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { graphql } from "../generated";
import type { RoleFactsFragment } from "../generated/graphql";
import { FormDialog, Overlay } from "../ui/dialog";
import { TextField, toggled } from "../ui/fields";
import { Card, Tags } from "../ui/page";
import { Await } from "../ui/states";
import { roleLabel } from "../words";
import { PermissionGrid, useRoleOptions } from "./permission-grid";
import { ownerOf } from "./role-data";

const UpdateRole = graphql(`
  mutation UpdateRole($key: String!, $label: String, $description: String, $permissions: [String!], $expected: [String!]) {
    updateRole(key: $key, label: $label, description: $description, permissions: $permissions, expected: $expected) { key }
  }
`);

/** Only what was touched, so that what somebody else saves meanwhile shows through and is kept. */
interface Edits {
  label?: string;
  description?: string;
  on: string[];
  off: string[];
}

const untouched: Edits = { on: [], off: [] };

export function RoleEditor({ role, affected }: { role: RoleFactsFragment; affected: string }) {
  const { permissionLabel } = useCatalogue();
  const send = useSend();
  const options = useRoleOptions({ organization: ownerOf(role.key), profile: role.profile, scope: role.scope });
  const [edits, setEdits] = useState(untouched);
  const [confirming, setConfirming] = useState(false);

  const added = edits.on.filter((permission) => !role.permissions.includes(permission));
  const removed = edits.off.filter((permission) => role.permissions.includes(permission));
  const permissions = [...role.permissions.filter((permission) => !removed.includes(permission)), ...added];
  const { label = role.label, description = role.description ?? "" } = edits;
  const changesAccess = added.length + removed.length > 0;
  const changed = changesAccess || label !== role.label || description !== (role.description ?? "");
  const effect = changesAccess ? `This change affects ${affected}.` : "This changes nobody's access.";

  // The bar goes when the edits do, and would take the keyboard's place with it.
  const form = useRef<HTMLFormElement>(null);
  const leaveBar = () => form.current?.focus({ preventScroll: true });
  const discard = () => {
    leaveBar();
    setEdits(untouched);
  };

  const toggle = (permission: string, on: boolean) =>
    setEdits({ ...edits, on: toggled(edits.on, permission, on), off: toggled(edits.off, permission, !on) });
  const save = async () => {
    await send(UpdateRole, {
      key: role.key,
      label: edits.label,
      description: edits.description,
      permissions: changesAccess ? permissions : undefined,
      expected: changesAccess ? role.permissions : undefined,
    });
    setEdits(untouched);
  };
  return (
    <form
      ref={form}
      tabIndex={-1}
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        leaveBar();
        setConfirming(changed);
      }}
    >
      <div className="card form columns">
        <TextField label="Name" required value={label} onChange={(text) => setEdits({ ...edits, label: text })} />
        <TextField label="Description (optional)" value={description} onChange={(text) => setEdits({ ...edits, description: text })} />
      </div>
      <Card title="Permissions">
        <Await loaded={options}>{(offered) => <PermissionGrid options={offered} chosen={permissions} onToggle={toggle} />}</Await>
      </Card>
      {changed && (
        <div className="save-bar">
          <span role="status">{effect}</span>
          <Button onPress={discard}>Discard</Button>
          <Button type="submit" className="primary">
            Review and save
          </Button>
        </div>
      )}
      <Overlay isOpen={confirming} onOpenChange={setConfirming}>
        <FormDialog title={`Save ${roleLabel(role)}?`} action="Save" done="Role saved" onSubmit={save}>
          <p>{effect}</p>
          {added.length > 0 && (
            <p>
              <b>They gain</b> <Tags>{added.map(permissionLabel)}</Tags>
            </p>
          )}
          {removed.length > 0 && (
            <p>
              <b>They lose</b> <Tags>{removed.map(permissionLabel)}</Tags>
            </p>
          )}
        </FormDialog>
      </Overlay>
    </form>
  );
}
