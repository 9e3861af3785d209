import { useViewer } from "../../shared/viewer";
import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useGrantRights } from "../data/rights";
import { graphql } from "../generated";
import { Check, toggled } from "../ui/fields";
import { Await, Empty } from "../ui/states";
import { permissionOf, roleLabel } from "../words";

const RolesFor = graphql(`
  query RolesFor($target: ID!) { rolesFor(target: $target) { ...RoleFacts } }
`);

/** The roles that fit a target. One is barred if it plainly gives more than the viewer has; the server judges the rest. */
export function useRolesFor(target: string) {
  const held = useViewer().permissions.anywhere;
  const rights = useGrantRights(target);
  const { permissionLabel } = useCatalogue();
  return select(useData(RolesFor, { target }), (data) =>
    data.rolesFor?.map((role) => {
      const permissions = role.permissions.map(permissionOf);
      const lacking = rights?.escalate === false ? permissions.find((permission) => !held.includes(permission)) : undefined;
      return { ...role, barred: lacking && `You do not hold “${permissionLabel(lacking)}”.` };
    }),
  );
}

/** Of the roles that were ticked, those that can still be given now that the target may have changed. */
export const offeredOf = (roles: ReturnType<typeof useRolesFor>, ticked: string[]) =>
  ticked.filter((key) => roles.data?.some((role) => role.key === key && !role.barred));

export function RoleChoices({
  roles,
  ticked,
  onChange,
}: {
  roles: ReturnType<typeof useRolesFor>;
  ticked: string[];
  onChange: (keys: string[]) => void;
}) {
  const { byProfile } = useCatalogue();
  return (
    <Await loaded={roles}>
      {(offered) =>
        offered.length === 0 ? (
          <Empty>No role that you may see can be given there.</Empty>
        ) : (
          byProfile(offered).map((group) => (
            <fieldset key={group.profile} className="choices">
              <legend>{group.label}</legend>
              {group.roles.map((role) => (
                <Check
                  key={role.key}
                  hint={role.barred ?? role.description}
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
