import { useState } from "react";
import { Button } from "react-aria-components";
import { useAttempt, useSend } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import type { RoleFactsFragment } from "../generated/graphql";
import { go, useRoute } from "../route";
import { SelectField, TextField } from "../ui/fields";
import { useNotify } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { Alert, Await, Empty } from "../ui/states";
import { count, countPermissions, roleLabel, site, slug } from "../words";
import { PermissionGrid } from "./permission-grid";
import { useRole, useScopeLabel } from "./role-data";
import { useRoleOptions } from "./role-options";

const CreateRole = graphql(`
  mutation CreateRole($input: CreateRoleInput!) { createRole(input: $input) { key } }
`);

export function NewRole() {
  const scope = useScope();
  const { from } = useRoute().params;
  const original = useRole(from);
  const { profiles } = useCatalogue();
  let content = from ? <Await loaded={original}>{({ role }) => <Form original={role} />}</Await> : <Form />;
  if (profiles.length > 0 && scope.profiles.length === 0)
    content = <Empty>This organization has no applicable profiles yet. A site operator can set them.</Empty>;
  if (!scope.has("role.create")) content = <Empty>You may not make roles here.</Empty>;
  return (
    <Page title="New role" back={{ href: scope.href("roles"), label: "Roles" }}>
      {content}
    </Page>
  );
}

function Form({ original }: { original?: RoleFactsFragment }) {
  const { organization, profiles, href } = useScope();
  const { profiles: declared, profileLabel, treeTypes } = useCatalogue();
  const scopeLabel = useScopeLabel();
  const profileChoices = organization && profiles.length > 0 ? profiles : ["", ...profiles];
  const scopeChoices = organization ? ["", ...treeTypes.filter((type) => type !== "user")] : ["", site, ...treeTypes];

  const [label, setLabel] = useState(original ? `${roleLabel(original)} copy` : "");
  const [typedName, setName] = useState<string>();
  const [description, setDescription] = useState(original?.description ?? "");
  const [profile, setProfile] = useState(profileChoices.find((name) => name === original?.profile) ?? profileChoices[0] ?? "");
  const [chosenScope, setScope] = useState(scopeChoices.find((name) => name === original?.scope) ?? "");
  const [wanted, setWanted] = useState(original?.permissions ?? []);

  const fixedScope = declared.find(({ name }) => name === profile)?.scope;
  const scope = fixedScope ?? chosenScope;
  const kind = { organization, profile: profile || undefined, scope: scope || undefined };
  const options = useRoleOptions(kind, [...new Set([...(original?.permissions ?? []), ...wanted])]);
  const permissions = wanted.filter((form) => options.data?.some((option) => option.form === form && option.mayGive));
  const dropped = options.data ? wanted.length - permissions.length : 0;
  const name = typedName ?? slug(label);

  const send = useSend();
  const notify = useNotify();
  const { busy, problem, attempt } = useAttempt();
  const create = async () => {
    const made = await send(CreateRole, { input: { ...kind, name, label: label.trim(), description: description.trim(), permissions } });
    notify("Role created");
    go(href("role", { key: made?.createRole?.key }));
  };
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        attempt(create);
      }}
    >
      <div className="card form columns">
        <TextField label="Name" required value={label} onChange={setLabel} />
        <TextField
          label="Key"
          hint="Lower-case letters, digits and underscores. It cannot change later."
          required
          pattern="[a-z][a-z0-9_]*"
          value={name}
          onChange={setName}
        />
        {profiles.length > 0 && (
          <SelectField
            label="Profile"
            hint="The kind of user that it is for. It cannot change later."
            value={profile}
            onChange={setProfile}
          >
            {profileChoices.map((choice) => (
              <option key={choice} value={choice}>
                {profileLabel(choice)}
              </option>
            ))}
          </SelectField>
        )}
        <SelectField
          label="Given on"
          hint={fixedScope ? "Every role of this profile is given there." : "Where it can be given. It cannot change later."}
          disabled={Boolean(fixedScope)}
          value={scope}
          onChange={setScope}
        >
          {(fixedScope ? [fixedScope] : scopeChoices).map((choice) => (
            <option key={choice} value={choice}>
              {scopeLabel(choice)}
            </option>
          ))}
        </SelectField>
        <TextField label="Description (optional)" value={description} onChange={setDescription} />
      </div>
      <Card
        title="Permissions"
        about={dropped > 0 && `${count(dropped, "permission")} left out: this role may not hold them, or you may not give them.`}
      >
        <Await loaded={options}>
          {(offered) => (
            <PermissionGrid
              options={offered}
              chosen={permissions}
              stored={[]}
              onToggle={({ on, off }) => setWanted([...wanted.filter((form) => !off.includes(form)), ...on])}
            />
          )}
        </Await>
      </Card>
      <div className="save-bar">
        <Alert problem={problem} />
        <span>{countPermissions(permissions)}. Nobody holds this role yet.</span>
        <a className="button" href={href("roles")}>
          Cancel
        </a>
        <Button type="submit" className="primary" isDisabled={!options.data} data-busy={busy}>
          Create role
        </Button>
      </div>
    </form>
  );
}
