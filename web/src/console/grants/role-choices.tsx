import { select, useData } from "../data/api";
import { useViewer } from "../data/canis";
import { useCatalogue } from "../data/catalogue";
import { useGrantRights } from "../data/rights";
import { graphql } from "../generated";
import { Check, toggled } from "../ui/fields";
import { Await, Empty } from "../ui/states";
import { count, distinct, inSentence, permissionOf, roleLabel } from "../words";

const RolesFor = graphql(`
  query RolesFor($target: ID!, $below: Boolean!) { rolesFor(target: $target, below: $below) { ...RoleFacts } }
`);

/**
 * The roles that fit a target, and with `below`, what can lie below it. One is barred if it plainly gives more than the
 * viewer has; the server judges the rest.
 */
export function useRolesFor(target: string, below = false) {
  const held = useViewer().permissions.anywhere;
  const rights = useGrantRights(target);
  const { permissionLabel } = useCatalogue();
  return select(useData(RolesFor, { target, below }), (data) =>
    data.rolesFor?.map((role) => {
      const permissions = role.permissions.map(permissionOf);
      const lacking = rights?.escalate === false ? distinct(permissions).filter((permission) => !held.includes(permission)) : [];
      const [first, ...others] = lacking;
      const more = others.length > 0 ? `, and lack ${count(others.length, "more permission")} that it gives` : "";
      return { ...role, barred: first && `You cannot give it, since you may not ${inSentence(permissionLabel(first))}${more}.` };
    }),
  );
}

export type OfferedRole = NonNullable<ReturnType<typeof useRolesFor>["data"]>[number];

export function RoleChoices({
  roles,
  ticked,
  onChange,
}: {
  roles: ReturnType<typeof useRolesFor>;
  ticked: string[];
  onChange: (keys: string[]) => void;
}) {
  const { byProfile, summary } = useCatalogue();
  return (
    <Await loaded={roles}>
      {(offered) =>
        offered.length === 0 ? (
          <Empty>No role that you may see can be given there.</Empty>
        ) : (
          byProfile(offered).map((group) => (
            <fieldset key={group.profile} className="choices">
              <legend>{group.profile ? `Roles for ${group.label}` : "Roles for anybody"}</legend>
              {group.roles.map((role) => (
                <Check
                  key={role.key}
                  hint={role.barred ?? role.description ?? summary(role.permissions)}
                  disabled={Boolean(role.barred)}
                  checked={ticked.includes(role.key) && !role.barred}
                  onChange={(on) => onChange(toggled(ticked, role.key, on))}
                >
                  {roleLabel(role)}
                </Check>
              ))}
            </fieldset>
          ))
        )
      }
    </Await>
  );
}
