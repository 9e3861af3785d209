import { Copy } from "lucide-react";
import { useState } from "react";
import { useData, useSend } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import type { RoleFactsFragment } from "../generated/graphql";
import { GiveRoles } from "../grants/give-roles";
import { Grants } from "../grants/grants";
import { go, useRoute } from "../route";
import { FormDialog, Opens } from "../ui/dialog";
import { Check } from "../ui/fields";
import { Card, Page, Tags } from "../ui/page";
import { Await } from "../ui/states";
import { count, roleLabel } from "../words";
import { PermissionList } from "./permission-list";
import { useRole, useScopeLabel } from "./role-data";
import { RoleEditor } from "./role-editor";

const HolderCount = graphql(`
  query HolderCount($key: String!) { roleHolders(key: $key, first: 1) { totalCount } }
`);

const DeleteRole = graphql(`
  mutation DeleteRole($key: String!, $cascade: Boolean!) { deleteRole(key: $key, cascade: $cascade) { changed } }
`);

export function Role() {
  const scope = useScope();
  const key = useRoute().params.key ?? "";
  const loaded = useRole(key);
  const { profileLabel } = useCatalogue();
  const scopeLabel = useScopeLabel();
  const { role, may } = loaded.data ?? {};
  const holders = useData(HolderCount, may?.countHolders === true && { key }).data?.roleHolders?.totalCount;
  const affected = holders === undefined ? "everybody who holds the role" : count(holders, "person", "people");
  return (
    <Page
      title={role ? roleLabel(role) : "Role"}
      about={
        role && (
          <Tags>
            {[profileLabel(role.profile), `Given on: ${scopeLabel(role.scope).toLowerCase()}`, ...(role.builtIn ? ["Built in"] : [])]}
          </Tags>
        )
      }
      back={{ href: scope.href("roles"), label: "Roles" }}
      actions={
        role && (
          <>
            {may?.delete && !role.builtIn && (
              <Opens label="Delete">
                <Delete role={role} affected={affected} />
              </Opens>
            )}
            {scope.has("role.create") && (
              <a className="button" href={scope.href("new-role", { from: key })}>
                <Copy /> Copy
              </a>
            )}
            {scope.has("grant.create") && scope.has("grant.read") && (
              <Opens className="primary" label="Give to someone">
                <GiveRoles role={role} />
              </Opens>
            )}
          </>
        )
      }
    >
      <Await loaded={loaded}>
        {({ role, may }) => (
          <>
            {may.update && !role.builtIn ? (
              <RoleEditor role={role} affected={affected} />
            ) : (
              <Card
                title="Permissions"
                about={[role.description, role.builtIn && "A built-in role cannot be changed."].filter(Boolean).join(" ")}
              >
                <PermissionList permissions={role.permissions} />
              </Card>
            )}
            {scope.has("grant.read") && (
              <Card title={scope.organization ? "Who holds it here" : "Who holds it on the whole site"}>
                <Grants
                  of={{ [scope.organization ? "within" : "on"]: scope.id, role: key }}
                  hide="role"
                  empty="Nobody has been given this role here."
                />
              </Card>
            )}
          </>
        )}
      </Await>
    </Page>
  );
}

function Delete({ role, affected }: { role: RoleFactsFragment; affected: string }) {
  const { href } = useScope();
  const send = useSend();
  const [cascade, setCascade] = useState(false);
  const remove = async () => {
    await send(DeleteRole, { key: role.key, cascade });
    go(href("roles"));
  };
  return (
    <FormDialog danger title={`Delete ${roleLabel(role)}?`} action="Delete role" done="Role deleted" onSubmit={remove}>
      <p>This affects {affected}, and cannot be undone.</p>
      <Check checked={cascade} onChange={setCascade}>
        Also take it away from all who hold it
      </Check>
    </FormDialog>
  );
}
