import { useRef, useState } from "react";
import { Button } from "react-aria-components";
import { useSend } from "../data/api";
import { graphql } from "../generated";
import type { RoleFactsFragment } from "../generated/graphql";
import { FormDialog, Overlay } from "../ui/dialog";
import { TextField } from "../ui/fields";
import { Card } from "../ui/page";
import { Await } from "../ui/states";
import { roleLabel } from "../words";
import { Difference } from "./difference";
import { PermissionGrid, type Toggle } from "./permission-grid";
import { ownerOf } from "./role-data";
import { useRoleOptions } from "./role-options";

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
  const send = useSend();
  const [edits, setEdits] = useState(untouched);
  // A null scope would mean the profile's, which an older role may lack.
  const kind = { organization: ownerOf(role.key), profile: role.profile, scope: role.scope ?? "" };
  const options = useRoleOptions(kind, [...new Set([...role.permissions, ...edits.on])]);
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

  const toggle = ({ on, off }: Toggle) => {
    const others = (forms: string[]) => forms.filter((form) => !on.includes(form) && !off.includes(form));
    setEdits({ ...edits, on: [...others(edits.on), ...on], off: [...others(edits.off), ...off] });
  };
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
        <Await loaded={options}>
          {(offered) => <PermissionGrid options={offered} chosen={permissions} stored={role.permissions} onToggle={toggle} />}
        </Await>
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
          <Difference before={role.permissions} after={permissions} />
        </FormDialog>
      </Overlay>
    </form>
  );
}
