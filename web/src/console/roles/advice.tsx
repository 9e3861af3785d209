import { Button } from "react-aria-components";
import { useCatalogue } from "../data/catalogue";
import { useRoute } from "../route";
import { Caution } from "../ui/states";
import { conditionOf, listOf, membership, operationIn, permissionOf, roleLabel, typeIn } from "../words";
import { useRoleList } from "./role-data";
import type { Option } from "./role-options";

interface Need {
  permission: string;
  /** It finishes the words "Without it,". */
  otherwise: string;
}

/** What the console's own pages need, by the permissions that lead somebody to them. */
const needs: (Need & { by: RegExp })[] = [
  { by: /^(role|grant|audit|team|resource|organization)\.|^user\.read/, permission: "organization.read", otherwise: "they get none of these pages" },
  { by: /^grant\./, permission: "grant.read", otherwise: "they get no buttons to give or take away access" },
  { by: /^grant\.(create|delete)|^user\.read_email/, permission: "user.read", otherwise: "they cannot open the list of people" },
  { by: /^role\.|^grant\.create/, permission: "role.read", otherwise: "they see no role to give or to change" },
  { by: /^resource\.|^grant\.create/, permission: "resource.read", otherwise: "they cannot pick a record, such as one to give a role for" },
  { by: /^team\./, permission: "team.read", otherwise: "they cannot open the list of teams" },
];

/** Says what a role lacks to be of use, among what it could hold. */
export function Advice({ options, chosen, onAdd }: { options: Option[]; chosen: string[]; onAdd: (form: string) => void }) {
  const { permission, permissionLabel, isTypeless } = useCatalogue();
  const held = chosen.map(permissionOf).filter((name) => name !== membership);
  const ofConsole = needs.filter(({ by }) => held.some((name) => permission(name).builtIn && by.test(name)));
  const ofApp = held
    .filter((name) => !permission(name).builtIn && operationIn(name) !== "create")
    .map((name): Need => ({ permission: `${typeIn(name)}.read`, otherwise: `they will not see what “${permissionLabel(name)}” is about` }));
  const lacking = [...ofConsole, ...ofApp].filter(
    (need, i, all) => !held.includes(need.permission) && all.findIndex((other) => other.permission === need.permission) === i,
  );
  return (
    <div className="advice" aria-live="polite">
      {lacking.map((need) => {
        // The last form reaches the fewest objects. A condition with no type picks none, and is offered for every permission.
        const forms = options.filter(({ form }) => permissionOf(form) === need.permission);
        const option = forms.findLast(({ form }) => !isTypeless(conditionOf(form))) ?? forms[0];
        const label = permissionLabel(need.permission);
        return (
          option && (
            <Caution key={need.permission}>
              <span>
                This role lacks <b>{label}</b>. Without it, {need.otherwise}.
              </span>
              {option.mayGive && (
                <Button aria-label={`Add it: ${label}`} onPress={() => onAdd(option.form)}>
                  Add it
                </Button>
              )}
            </Caution>
          )
        );
      })}
      {held.includes("grant.create") && !held.includes("grant.escalate") && <RolesToGive held={held} />}
    </div>
  );
}

/** Nobody gives what they may not do, so a role for hiring must hold all that the hired get. */
function RolesToGive({ held }: { held: string[] }) {
  const { own, common } = useRoleList({ first: 200 });
  const { key } = useRoute().params;
  const beyond = [...(own.data?.nodes ?? []), ...common].filter(
    (role) => role.key !== key && role.permissions.some((form) => !held.includes(permissionOf(form))),
  );
  if (beyond.length === 0) return null;
  return (
    <Caution>
      <span>
        They can give only roles whose every permission they have themselves. This role alone is not enough to give{" "}
        <b>{listOf(beyond.map(roleLabel))}</b>.
      </span>
    </Caution>
  );
}
