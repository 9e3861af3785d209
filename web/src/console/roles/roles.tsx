import { Plus } from "lucide-react";
import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import type { RoleFactsFragment } from "../generated/graphql";
import { Card, Page, Tags } from "../ui/page";
import { Paged, usePager } from "../ui/paged";
import { Table } from "../ui/table";
import { Thing } from "../ui/thing";
import { countPermissions, roleLabel, site } from "../words";
import { useScopeLabel } from "./role-data";

const RoleList = graphql(`
  query RoleList($id: ID!, $own: Boolean!, $first: Int!, $after: String) {
    organization(id: $id) @include(if: $own) {
      roles(first: $first, after: $after) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }
    }
    common: roles(first: 1000) @include(if: $own) { nodes { ...RoleFacts } }
    roles(first: $first, after: $after) @skip(if: $own) { nodes { ...RoleFacts } totalCount pageInfo { ...More } }
  }
`);

export function Roles() {
  const scope = useScope();
  const pager = usePager([], 200);
  const usable = (role: RoleFactsFragment) =>
    role.scope !== site && role.scope !== "user" && (!role.profile || scope.profiles.includes(role.profile));
  const loaded = useData(RoleList, { id: scope.id, own: scope.id !== site, ...pager.page });
  const common = pager.page.after ? [] : (loaded.data?.common?.nodes.filter(usable) ?? []);
  const own = select(loaded, (data) => data.organization?.roles ?? data.roles);
  return (
    <Page
      title={scope.organization ? "Roles" : "Site roles"}
      about={
        scope.organization
          ? `A role is a set of permissions that you give to people in ${scope.name}.`
          : "Every organization can use these."
      }
      actions={
        scope.has("role.create") && (
          <a className="button primary" href={scope.href("new-role")}>
            <Plus /> New role
          </a>
        )
      }
    >
      <Paged
        loaded={own}
        pager={pager}
        empty={common.length > 0 ? "This organization has made no roles yet. It can use those below." : "There are no roles yet."}
      >
        {(roles) => <Groups roles={[...roles, ...common]} />}
      </Paged>
      {own.data?.nodes.length === 0 && <Groups roles={common} />}
    </Page>
  );
}

function Groups({ roles }: { roles: RoleFactsFragment[] }) {
  const scope = useScope();
  const scopeLabel = useScopeLabel();
  const { byProfile, profiles } = useCatalogue();
  const origin = (role: RoleFactsFragment) =>
    role.builtIn ? "Built in" : role.key.includes("/") || !scope.organization ? "Custom" : "Site role";
  return (
    <div className="stack role-groups">
      {byProfile(roles).map((group) => (
        <Card key={group.profile} title={group.label} about={profiles.find(({ name }) => name === group.profile)?.description}>
          <Table
            label={`Roles for ${group.label}`}
            rows={group.roles}
            columns={[
              {
                title: "Role",
                cell: (role) => (
                  <Thing id={role.id} name={roleLabel(role)} detail={role.description} href={scope.href("role", { key: role.key })} />
                ),
              },
              { title: "Holds", cell: (role) => countPermissions(role.permissions) },
              { title: "Given on", cell: (role) => scopeLabel(role.scope) },
              { title: "Kind", cell: (role) => <Tags>{[origin(role)]}</Tags> },
            ]}
          />
        </Card>
      ))}
    </div>
  );
}
